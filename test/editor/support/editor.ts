import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll } from 'vitest';
import { findBrowser, launchBrowser } from '../../../scripts/lib/browser.ts';
import {
  hasCodeServer,
  startCodeServer,
  type CodeServer,
} from '../../../scripts/lib/code-server.ts';
import { installedPath } from '../../../src/core/installation.ts';
import type { Prerequisite } from '../../support/prerequisites.ts';
import { descendants } from './processes.ts';
import { ownProfile } from './profile.ts';
import { followPreferredContrast } from './themes.ts';
import { PATIENCE, Workbench } from './workbench.ts';

export const VS_CODE: Prerequisite = {
  name: 'code-server and a browser',
  available: hasCodeServer() && findBrowser() !== undefined,
};

/** Runs the command line, as a user would from a terminal, and gives its JSON. */
export async function medallion(folder: string, ...args: string[]) {
  const command = [installedPath('bin', 'medallion.js'), '-C', folder, '--json', ...args];
  return JSON.parse((await promisify(execFile)(process.execPath, command)).stdout);
}

/**
 * VS Code shows no toast for the fourth notification within 800 ms. No person works that fast, but
 * a test on a quick machine does, and would then wait for a toast that never comes.
 */
function showEveryToast() {
  const unlimited = { get: () => ({ interval: 0, limit: Infinity }), set: () => {} };
  Object.defineProperty(Function.prototype, 'SPAM_PROTECTION', unlimited);
}

/** With no graphics card, each spinner and progress bar takes a core from the work it stands for. */
function holdSpinnersStill() {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync('.progress-bit, .codicon, .codicon::before { animation: none !important }');
  document.adoptedStyleSheets.push(sheet);
}

/** Real VS Code with the packaged extension, for as long as the suite that calls this runs. */
export function useEditor({
  profile = (): string => ownProfile(),
  trusted = true,
  language = 'en',
} = {}) {
  let server: CodeServer;
  let browser: Browser;
  let window: Workbench | undefined;

  /** Leaving the page tells the server to end that window's extension host. */
  async function closeWindow() {
    await window?.page.goto('about:blank');
    await window?.page.context().close();
  }

  beforeAll(async () => {
    const args = ['--locale', language, ...(trusted ? ['--disable-workspace-trust'] : [])];
    server = await startCodeServer(profile(), { args });
    browser = await launchBrowser();
  });

  afterEach(async ({ task }) => {
    if (task.result?.state !== 'fail') return;
    const name = task.name.replace(/\W+/g, '-');
    await window?.page.screenshot({ path: installedPath('test-results', `${name}.png`) });
  });

  afterAll(async () => {
    await closeWindow();
    await browser?.close();
    if (server?.process.kill()) await once(server.process, 'exit');
  });

  return {
    /** Opens a folder in a new window, in place of the last. */
    async open(folder: string) {
      await closeWindow();
      const context = await browser.newContext({
        viewport: { width: 1440, height: 1000 },
        colorScheme: 'dark',
        locale: 'en-GB',
        permissions: ['clipboard-read', 'clipboard-write'],
      });
      context.setDefaultTimeout(PATIENCE);
      await context.addInitScript(showEveryToast);
      await context.addInitScript(holdSpinnersStill);
      await context.addInitScript(followPreferredContrast);
      window = new Workbench(await context.newPage());
      await window.page.goto(`${server.url}/?folder=${encodeURIComponent(folder)}`);
      return window;
    },
    /** The ids of this editor's own processes that run `dist/<name>.js`. */
    processes: (name: 'engine' | 'job') => descendants(server.process.pid!, `dist/${name}.js`),
  };
}
