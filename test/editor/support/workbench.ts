import { mkdirSync } from 'node:fs';
import path from 'node:path';
import type { Locator, Page } from 'playwright-core';
import { expect, vi } from 'vitest';
import { switchTheme, type Theme } from './themes.ts';

/** A limit for a machine under heavy load, not a wait: everything returns as soon as it can. */
export const PATIENCE = 90_000;

/** Asserts on something that is asked for again and again until it holds. */
export const eventually = <T>(read: () => T | Promise<T>) =>
  expect.poll(read, { timeout: PATIENCE, interval: 100 });

const tidy = (text: string) => text.replace(/\s+/g, ' ').trim();

/** The visible text of each match. */
export async function textsOf(locator: Locator) {
  return (await locator.allInnerTexts()).map(tidy);
}

/** Each row of one of VS Code's lists, from the top, with its parts set apart by spaces. */
async function listRows(within: Locator, parts: string) {
  const texts = await within
    .locator('.monaco-list-row')
    .evaluateAll(
      (rows: HTMLElement[], selector) =>
        rows
          .sort((a, b) => Number(a.dataset.index) - Number(b.dataset.index))
          .map((row) => [...row.querySelectorAll(selector)].map((it) => it.textContent).join(' ')),
      parts,
    );
  return texts.map(tidy);
}

const LABEL_PARTS = '.label-name, .label-description';

/** The pick list or input box at the top of the window. */
export class QuickInput {
  readonly widget: Locator;

  constructor(page: Page) {
    this.widget = page.locator('.quick-input-widget');
  }

  get box() {
    return this.widget.locator('.quick-input-box input');
  }

  /** Waits for the step whose title, prompt or placeholder says this. */
  async asks(text: string) {
    const said = async () =>
      (await this.widget.isVisible())
        ? `${await this.widget.innerText()} ${await this.box.getAttribute('placeholder')}`
        : '';
    await eventually(said).toContain(text);
  }

  rows() {
    return listRows(this.widget, LABEL_PARTS);
  }

  row(label: string | RegExp) {
    const name = this.widget.page().locator('.label-name', { hasText: label });
    return this.widget.locator('.monaco-list-row', { has: name }).first();
  }

  async pick(label: string | RegExp) {
    await this.row(label).click();
  }

  async enter(text: string) {
    await this.box.fill(text);
    await this.box.press('Enter');
  }
}

/** One of the trees in Medallion's side bar. */
export class Tree {
  readonly pane: Locator;

  constructor(page: Page, title: string) {
    const header = page.locator('.pane-header .title', { hasText: new RegExp(`^${title}$`, 'i') });
    this.pane = page.locator('.sidebar .pane', { has: header });
  }

  /** Each row as its label and then its description. */
  rows() {
    return listRows(this.pane, LABEL_PARTS);
  }

  row(label: string, nth = 0) {
    const name = this.pane.page().locator('.label-name').getByText(label, { exact: true });
    return this.pane.locator('.monaco-list-row', { has: name }).nth(nth);
  }

  async expand(label: string) {
    const row = this.row(label);
    if ((await row.getAttribute('aria-expanded')) === 'true') return;
    await row.locator('.monaco-tl-twistie').click();
  }

  /** Clicks one of the buttons that show on a row under the mouse. */
  async press(label: string, button: string) {
    await this.row(label).hover();
    await this.row(label).getByRole('button', { name: button }).click();
  }

  async chooseFromMenu(label: string, item: string) {
    await this.row(label).click({ button: 'right' });
    // A menu ignores clicks for a moment after it opens, but never keys.
    await this.pane.page().getByRole('menuitem', { name: item }).hover();
    await this.pane.page().keyboard.press('Enter');
  }
}

/** A VS Code window, as its user sees it. */
export class Workbench {
  readonly page: Page;
  readonly quickInput: QuickInput;
  readonly lakehouse: Tree;
  readonly experiments: Tree;
  readonly models: Tree;

  constructor(page: Page) {
    this.page = page;
    this.quickInput = new QuickInput(page);
    this.lakehouse = new Tree(page, 'Lakehouse');
    this.experiments = new Tree(page, 'Experiments');
    this.models = new Tree(page, 'Models');
  }

  async showSideBar() {
    await this.page.locator('.activitybar').getByRole('tab', { name: 'Medallion' }).click();
    await this.lakehouse.pane.waitFor();
  }

  /** Runs a command from the palette, by its whole title. */
  async command(title: string) {
    const row = this.quickInput.widget.locator('.label-name').getByText(title, { exact: true });
    // The palette lists only the commands that were enabled when it opened.
    const attempt = async () => {
      if (await this.quickInput.widget.isVisible()) await this.quickInput.box.press('Escape');
      await this.page.locator('.command-center-center').click({ force: true });
      await this.quickInput.box.fill(`>${title}`, { timeout: 5000 });
      await row.first().waitFor({ timeout: 5000 });
      // A view that is still opening may take the focus now, which closes the palette.
      await row.first().click({ timeout: 20_000 });
    };
    await vi.waitFor(attempt, { timeout: PATIENCE });
  }

  notification(text: string | RegExp) {
    return this.page.locator('.notification-toast', { hasText: text }).first();
  }

  /** Waits for a notification, and gives its whole message. */
  async told(text: string | RegExp) {
    return tidy(
      await this.notification(text).locator('.notification-list-item-message').innerText(),
    );
  }

  async answer(text: string | RegExp, button: string) {
    await this.notification(text).getByRole('button', { name: button, exact: true }).click();
  }

  /** Closes editors and notifications, so that the next test starts from a clear window. */
  async clear() {
    await this.command('Notifications: Clear All Notifications');
    await this.command('View: Close All Editors');
  }

  activeTab() {
    return this.page.locator('.editor-group-container.active .tab.active .tab-label').textContent();
  }

  /** The rows of the Problems panel, which must be open. */
  problems() {
    return listRows(
      this.page.locator('.markers-panel'),
      '.label-name, .marker-message, .marker-line',
    );
  }

  /** The content of the visible webview of this name, such as `run`. */
  async view(name: string): Promise<Locator> {
    let found: Locator | undefined;
    await eventually(async () => {
      for (const frame of await this.page.locator('iframe.webview:visible').all()) {
        const inner = frame.contentFrame().frameLocator('#active-frame');
        const main = inner.locator(`main[data-view="${name}"]`);
        if ((await main.count()) > 0) found = main;
      }
      return found;
    }).toBeDefined();
    return found!;
  }

  async useTheme(theme: Theme) {
    const views = [];
    for (const frame of this.page.frames()) {
      if ((await frame.locator('main[data-view]').count()) > 0) views.push(frame);
    }
    await switchTheme(this.page, theme, views);
  }

  /** Saves the window in both themes, if MEDALLION_SCREENSHOTS names a folder. */
  async screenshot(name: string) {
    const folder = process.env.MEDALLION_SCREENSHOTS;
    if (!folder) return;
    mkdirSync(folder, { recursive: true });
    for (const scheme of ['light', 'dark'] as const) {
      await this.useTheme(scheme);

      await this.page.screenshot({ path: path.join(folder, `${name}-${scheme}.png`) });
    }
  }
}
