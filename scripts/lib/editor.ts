import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { Page } from 'playwright-core';
import { launchBrowser } from './browser.ts';
import { createProfile, installExtension, startCodeServer } from './code-server.ts';
import { packageExtension } from './vsix.ts';

/** Real VS Code, with the extension as it was last built, open on a folder while `work` runs. */
export async function inEditor(folder: string, work: (page: Page) => Promise<void>): Promise<void> {
  await using cleanUp = new AsyncDisposableStack();
  const profile = mkdtempSync(path.join(os.tmpdir(), 'medallion-editor-'));
  cleanUp.defer(() => rmSync(profile, { recursive: true, force: true, maxRetries: 5 }));
  const vsix = path.join(profile, 'medallion.vsix');
  createProfile(profile, { 'window.autoDetectColorScheme': true, 'editor.minimap.enabled': false });
  await packageExtension(vsix);
  installExtension(profile, vsix);

  const server = await startCodeServer(profile, { args: ['--disable-workspace-trust'] });
  cleanUp.defer(async () => {
    if (server.process.kill()) await once(server.process, 'exit');
  });
  const browser = cleanUp.use(await launchBrowser());
  const page = await browser.newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
  page.setDefaultTimeout(120_000);
  await page.goto(`${server.url}/?folder=${encodeURIComponent(folder)}`);
  // Leaving the page ends its extension host.
  cleanUp.defer(async () => {
    await page.goto('about:blank');
  });
  await work(page);
}
