// Takes the pictures that the README and the walkthrough show, in real VS Code.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Page } from 'playwright-core';
import { installedPath } from '../src/core/installation.ts';
import { installBrowser } from './lib/browser.ts';
import { installCodeServer } from './lib/code-server.ts';
import { inEditor } from './lib/editor.ts';
import { run } from './lib/run.ts';
import { buildEverything } from './lib/vsix.ts';

const PICTURES = installedPath('media', 'screenshots');
/** Charts draw themselves again after a change of theme, and give no sign when they are done. */
const SETTLE_MS = 1500;

async function command(page: Page, title: string): Promise<void> {
  await page.locator('.command-center-center').click({ force: true });
  await page.locator('.quick-input-box input').fill(`>${title}`);
  await page
    .locator('.quick-input-list .label-name')
    .getByText(title, { exact: true })
    .first()
    .click();
}

const treeRow = (page: Page, label: string) =>
  page.locator('.sidebar .label-name').getByText(label, { exact: true }).first();

const view = (page: Page) =>
  page.frameLocator('iframe.webview:visible').frameLocator('#active-frame');

const SCENES: Record<string, (page: Page) => Promise<void>> = {
  async project(page) {
    await command(page, 'Medallion: Open medallion.yaml');
    await page.locator('.view-lines').getByText('params').first().waitFor();
    await page.keyboard.press('Control+G');
    await page.keyboard.type('52\n');
    await page.locator('.view-line [class*="ced-"]').first().waitFor({ state: 'attached' });
  },
  async lineage(page) {
    await command(page, 'Medallion: Open Lineage');
    await view(page).getByText('gold.tip_scores').first().waitFor();
  },
  async dashboard(page) {
    await command(page, 'Medallion: Open Dashboards');
    await view(page).locator('canvas').nth(2).waitFor();
  },
  async run(page) {
    await treeRow(page, 'tip_amount').click();
    await view(page).getByText('What was tried').waitFor();
  },
  async drift(page) {
    await treeRow(page, 'Drift').click();
    await view(page).locator('canvas').first().waitFor();
  },
};

installCodeServer();
installBrowser();
buildEverything();
mkdirSync(PICTURES, { recursive: true });

const scratch = mkdtempSync(path.join(os.tmpdir(), 'medallion-'));
const project = path.join(scratch, 'taxi-tips');
const medallion = installedPath('bin', 'medallion.js');
run(process.execPath, [medallion, 'init', project, '--example', 'taxi-tips']);
run(process.execPath, [medallion, '-C', project, 'run'], { stdio: 'ignore' });

await inEditor(project, async (page) => {
  await page.setViewportSize({ width: 1400, height: 850 });
  await page.locator('.activitybar').getByRole('tab', { name: 'Medallion' }).click();
  await treeRow(page, 'Drift').waitFor();
  for (const [name, show] of Object.entries(SCENES)) {
    await show(page);
    await page.mouse.move(680, 849);
    for (const colorScheme of ['light', 'dark'] as const) {
      await page.emulateMedia({ colorScheme });
      await page.waitForTimeout(SETTLE_MS);
      await page.screenshot({ path: path.join(PICTURES, `${name}-${colorScheme}.png`) });
    }
    await command(page, 'View: Close All Editors');
  }
});
rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
