import type { Locator } from 'playwright-core';
import { eventually, textsOf } from '../../editor/support/workbench.ts';

/** The grid of a view, as its user sees it. Rows and columns count from 1. */
export class GridView {
  readonly view: Locator;
  readonly grid: Locator;

  constructor(view: Locator) {
    this.view = view;
    this.grid = view.getByRole('grid');
  }

  cell(row: number, column: number) {
    return this.grid.locator(`[aria-rowindex="${row + 1}"] [aria-colindex="${column + 1}"]`);
  }

  /** The cells of a row that are drawn. */
  row(row: number) {
    return this.grid.locator(`[aria-rowindex="${row + 1}"] [role=gridcell]`).allTextContents();
  }

  column(column: number) {
    return this.grid.locator(`[role=gridcell][aria-colindex="${column + 1}"]`).allTextContents();
  }

  headings() {
    return this.grid.locator('.grid-name > :first-child').allTextContents();
  }

  heading(name: string) {
    return this.grid.locator(`[role=columnheader][title^="${name}:"]`);
  }

  async status() {
    return (await textsOf(this.view.locator('.status-line'))).join();
  }

  async press(...keys: string[]) {
    for (const key of keys) await this.grid.press(key);
  }

  /** Whether all of a cell can be seen, under the headings and inside the scroll bars. */
  isInSight(row: number, column: number) {
    return this.cell(row, column).evaluate((cell) => {
      const { left, top, right, bottom } = cell.getBoundingClientRect();
      const corners = [
        [left + 2, top + 2],
        [right - 2, bottom - 2],
      ];
      return corners.every(([x, y]) => cell.contains(document.elementFromPoint(x, y)));
    });
  }

  async expectTotal(total: string) {
    await eventually(() => this.status()).toContain(total);
  }
}

/** Chooses from the dropdown with this label. */
export async function chooseIn(view: Locator, label: string, option: string) {
  const dropdown = view.getByRole('combobox', { name: label, exact: true });
  await dropdown.click();
  await dropdown.getByRole('option', { name: option, exact: true }).click();
}
