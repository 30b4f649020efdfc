import axe from 'axe-core';
import type { Locator } from 'playwright-core';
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

/** What axe finds wrong with a view, in the current theme. */
export async function accessibilityFaults(view: Locator): Promise<string[]> {
  const frame = await (await view.elementHandle())!.ownerFrame();
  await frame!.evaluate(axe.source);
  const { violations } = await frame!.evaluate<axe.AxeResults>(
    "axe.run(document.querySelector('main'), { iframes: false })",
  );
  return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`));
}
