import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Frame, Page } from 'playwright-core';
import { inject } from 'vitest';

/** Each theme as the browser asks for it, and the class that the workbench then takes. */
const LOOKS = {
  light: { colorScheme: 'light', contrast: 'no-preference', workbench: 'vs' },
  'high-contrast-light': { colorScheme: 'light', contrast: 'more', workbench: 'hc-light' },
  'high-contrast': { colorScheme: 'dark', contrast: 'more', workbench: 'hc-black' },
  dark: { colorScheme: 'dark', contrast: 'no-preference', workbench: 'vs-dark' },
} as const;

export type Theme = keyof typeof LOOKS;

/** The last is the one that a window starts in. */
const THEMES = Object.keys(LOOKS) as Theme[];

/**
 * VS Code turns to high contrast when the browser forces its own colours, but those would then hide
 * the theme's from axe. This makes it follow a preference that recolours nothing.
 */
export function followPreferredContrast() {
  const matchMedia = window.matchMedia.bind(window);
  window.matchMedia = (query) =>
    matchMedia(query.replace('forced-colors: active', 'prefers-contrast: more'));
}

/** Waits until the workbench and these webviews have taken the theme. */
export async function switchTheme(page: Page, theme: Theme, views: Frame[]) {
  const { workbench, ...media } = LOOKS[theme];
  await page.emulateMedia(media);
  await page.locator(`.monaco-workbench.${workbench}`).waitFor();
  for (const view of views) {
    const body = view.locator(`body[data-vscode-theme-kind="vscode-${theme}"]`);
    await body.waitFor({ state: 'attached' });
  }
}

/** All that VS Code tells a webview of a theme. */
interface Dress {
  theme: Theme;
  variables: string;
  body: [attribute: string, value: string][];
}

/** Switching the whole workbench is slow, so it is done once for all the editor tests. */
export async function dressesFrom(view: Frame): Promise<Dress[]> {
  const kept = path.join(inject('editorProfile'), 'themes.json');
  if (existsSync(kept)) return JSON.parse(readFileSync(kept, 'utf8'));
  const dresses = [];
  for (const theme of THEMES) {
    await switchTheme(view.page(), theme, [view]);
    const worn = await view.evaluate(() => ({
      variables: document.documentElement.style.cssText,
      body: [...document.body.attributes]
        .filter(({ name }) => /^(class|data-vscode-theme-)/.test(name))
        .map(({ name, value }) => [name, value]),
    }));
    dresses.push({ theme, ...worn });
  }
  // Another suite may be reading it.
  writeFileSync(`${kept}.${process.pid}`, JSON.stringify(dresses));
  renameSync(`${kept}.${process.pid}`, kept);
  return dresses;
}

/** Gives one webview a theme, as VS Code does. */
export function dress(view: Frame, { variables, body }: Dress) {
  return view.evaluate(
    async ([variables, body]) => {
      document.documentElement.style.cssText = variables;
      for (const [name, value] of body) document.body.setAttribute(name, value);
      // The toolkit's controls take their colours a frame later.
      await new Promise(requestAnimationFrame);
      await new Promise(requestAnimationFrame);
    },
    [variables, body] as const,
  );
}
