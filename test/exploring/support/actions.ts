import type { Locator } from 'playwright-core';
import { eventually, textsOf, type Workbench } from '../../editor/support/workbench.ts';

export const button = (within: Locator, name: string) =>
  within.getByRole('button', { name, exact: true });

export const clipboardOf = ({ page }: Workbench) =>
  page.evaluate(() => navigator.clipboard.readText());

/** Presses a button of the modal dialog, and gives what the dialog said. */
export async function answerDialog({ page }: Workbench, label: string) {
  const dialog = page.locator('.monaco-dialog-box');
  const said = await dialog.locator('.dialog-message-container').innerText();
  await button(dialog, label).click();
  return said;
}

const explorerRow = ({ page }: Workbench, name: string) =>
  page.locator('.explorer-folders-view').getByRole('treeitem', { name, exact: true });

export async function chooseFromFileMenu(window: Workbench, file: string, item: string) {
  const { page } = window;
  const entry = page.getByRole('menuitem', { name: item, disabled: false });
  // A menu that opens while the window is starting keeps the items that it had then.
  await eventually(async () => {
    await page.keyboard.press('Escape');
    await explorerRow(window, file).click({ button: 'right' });
    await entry.hover({ timeout: 5000 });
    return true;
  }).toBe(true);
  await page.keyboard.press('Enter');
}

/** A file in a text editor. */
export class TextEditor {
  readonly window: Workbench;
  readonly root: Locator;

  constructor(window: Workbench, name: string) {
    this.window = window;
    this.root = window.page.locator(`.monaco-editor[data-uri$="${name}"]`);
  }

  static async open(window: Workbench, name: string) {
    await explorerRow(window, name).dblclick();
    const editor = new TextEditor(window, name);
    await editor.root.locator('.view-line').first().waitFor();
    return editor;
  }

  /** Pastes over all the text, which unlike typing sets off no indenting or bracket closing. */
  async replaceAll(text: string) {
    const { page } = this.window;
    await page.evaluate((pasted) => navigator.clipboard.writeText(pasted), text);
    await this.root.locator('.view-lines').click();
    await this.press('ControlOrMeta+A', 'ControlOrMeta+V');
    const squeezed = (lines: string) => lines.replace(/\s/g, '');
    const shown = () => this.root.locator('.view-lines').innerText();
    await eventually(async () => squeezed(await shown()).length).toBe(squeezed(text).length);
  }

  async press(...keys: string[]) {
    for (const key of keys) await this.window.page.keyboard.press(key);
  }

  lines() {
    return textsOf(this.root.locator('.view-line'));
  }

  suggestions() {
    return textsOf(this.root.locator('.suggest-widget.visible .monaco-list-row .label-name'));
  }

  /** The hover of what is at the cursor. */
  async expectHover(pattern: RegExp) {
    await this.window.command('Show or Focus Hover');
    const hover = this.window.page.locator('.monaco-hover:visible');
    await eventually(async () => (await textsOf(hover)).join()).toMatch(pattern);
  }
}
