import axe from 'axe-core';
import type { Locator } from 'playwright-core';
import { dress, dressesFrom } from './themes.ts';
import { eventually, textsOf } from './workbench.ts';

export const card = (view: Locator, title: string) =>
  view.getByRole('region', { name: title, exact: true });

export const cardTitles = (view: Locator) => textsOf(view.locator('section h2'));

export const tableRows = (within: Locator) => textsOf(within.locator('tbody tr'));

export const openTab = (view: Locator, name: string) => view.getByRole('tab', { name }).click();

/** Chooses from a dropdown with the keyboard. */
export async function choose(within: Locator, option: string) {
  const dropdown = within.getByRole('combobox');
  await dropdown.press('Enter');
  await dropdown.pressSequentially(option);
  await dropdown.press('Enter');
}

/** Waits until the card's chart has something in colour on it, which axes alone have not. */
export async function expectChart(view: Locator, title: string) {
  const colouredPixels = () =>
    card(view, title)
      .locator('canvas')
      .evaluate((canvas: HTMLCanvasElement) => {
        const { data } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((red, at) => at % 4 === 0 && Math.abs(red - data[at + 2]) > 60).length;
      });
  await eventually(colouredPixels).toBeGreaterThan(150);
}

/** What axe finds wrong with a view, in each of VS Code's four default themes. */
export async function accessibilityFaults(view: Locator): Promise<string[]> {
  const frame = (await (await view.elementHandle())!.ownerFrame())!;
  if (!(await frame.evaluate("'axe' in window"))) await frame.evaluate(axe.source);
  const faults: string[] = [];
  for (const look of await dressesFrom(frame)) {
    const { theme } = look;
    await dress(frame, look);
    // A theme changes only colours, so the other rules run once.
    const runOnly = theme === 'dark' ? undefined : ['color-contrast', 'link-in-text-block'];
    const { violations } = await frame.evaluate<axe.AxeResults>(
      `axe.run('main', ${JSON.stringify({ iframes: false, resultTypes: ['violations'], runOnly })})`,
    );
    for (const { id, nodes } of violations) {
      faults.push(...nodes.map((node) => `${id} in ${theme}: ${node.html} ${node.failureSummary}`));
    }
  }
  return faults;
}
