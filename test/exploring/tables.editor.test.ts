import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Locator } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { medallion, useEditor, VS_CODE } from '../editor/support/editor.ts';
import {
  accessibilityFaults,
  card,
  expectChart,
  openTab,
  tableRows,
} from '../editor/support/views.ts';
import { eventually, textsOf, type Workbench } from '../editor/support/workbench.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { describeWith } from '../support/prerequisites.ts';
import { answerDialog, button, clipboardOf } from './support/actions.ts';
import { chooseIn, GridView } from './support/grid.ts';
import { AWKWARD_TABLES, SALES_CSV, SHOP_YAML } from './support/shop.ts';

describeWith([VS_CODE], 'the table view', () => {
  const editor = useEditor();
  const folder = scratchFolder({
    'medallion.yaml': SHOP_YAML + AWKWARD_TABLES,
    'sales.csv': SALES_CSV,
  });
  let window: Workbench;
  let view: Locator;
  let grid: GridView;

  async function open(label: string, nth = 0) {
    await window.command('View: Close All Editors');
    await window.lakehouse.row(label, nth).click();
    view = await window.view('table');
    grid = new GridView(view);
  }

  beforeAll(async () => {
    const building = medallion(folder, 'build', 'silver.sales', 'gold.long', 'gold.wide');
    window = await editor.open(folder);
    await window.showSideBar();
    await building;
  });

  test('a table that is not built offers to build, and then shows its rows exactly', async () => {
    await open('exact');
    await view.getByText('gold.exact is not built yet.').waitFor();
    await window.screenshot('table-not-built');
    await button(view, 'Build').click();

    await eventually(() => grid.row(1)).toEqual([
      '1708480568831982966',
      '12345678901234567890.10',
      'null',
    ]);
    expect(await grid.column(3)).toEqual(['null', '', 'null', '=1+1 <b>bold</b>']);
    const nulls = await Promise.all(
      [1, 2, 3].map((row) => grid.cell(row, 3).locator('.null').count()),
    );
    expect(nulls).toEqual([1, 0, 0]);
    await window.screenshot('table-exact');
  });

  test('cells are selected and copied from the keyboard, and a formula stays text', async () => {
    await grid.press(
      'ArrowDown',
      'ArrowRight',
      'Shift+ArrowRight',
      'Shift+ControlOrMeta+ArrowDown',
    );
    await grid.expectTotal('3 rows × 2 columns selected');
    await grid.press('ControlOrMeta+Shift+C');
    await grid.expectTotal('Copied 6 cells.');
    expect(await clipboardOf(window)).toBe("money\tnote\n0.50\t\n\tnull\n1.00\t'=1+1 <b>bold</b>");
  });

  test('each of 14 million rows can be reached', async () => {
    await open('long');
    await grid.expectTotal('14,000,000 rows');
    await grid.press('ControlOrMeta+End');
    await eventually(() => grid.row(14_000_000)).toEqual(['13999999']);
    expect(await grid.isInSight(14_000_000, 1)).toBe(true);
    expect(await grid.grid.getByRole('row').count()).toBeLessThan(50);

    await grid.grid.evaluate((it) => it.scrollTo(0, (it.scrollHeight - it.clientHeight) / 2));
    const firstShown = async () => Number((await grid.column(1))[0]);
    await eventually(async () => Math.abs((await firstShown()) - 7_000_000)).toBeLessThan(50);
    const middle = await firstShown();
    await grid.grid.hover();
    await window.page.mouse.wheel(0, 72);
    await eventually(firstShown).toBe(middle + 3);

    await grid.press('ControlOrMeta+A', 'ControlOrMeta+C');
    await grid.expectTotal('Select fewer, or export them.');
  });

  test('and so can each of 402 columns', async () => {
    await open('wide');
    await grid.expectTotal('500 rows · 402 columns');
    await grid.press('ControlOrMeta+End');
    await eventually(() => grid.cell(500, 402).textContent()).toBe('499401');
    expect(await grid.isInSight(500, 402)).toBe(true);
    expect((await grid.headings()).length).toBeLessThan(25);

    await chooseIn(view, 'Column', 'c200');
    await eventually(() => grid.cell(500, 201).textContent()).toBe('499200');
    expect(await grid.isInSight(500, 201)).toBe(true);
    await window.screenshot('table-wide');
  });

  describe('a table with checks', () => {
    test('sorts by mouse and by keyboard', async () => {
      await open('sales', 1);
      await grid.expectTotal('294 rows · 6 columns');
      await grid.heading('town').click();
      await eventually(async () => (await grid.row(1))[1]).toBe('Forlì');
      await grid.press('Home', 'Shift+Enter');
      await button(view, 'Remove id ascending').waitFor();
      await grid.press('Shift+Enter');
      await eventually(async () => (await grid.column(1)).slice(0, 3)).toEqual([
        '298',
        '295',
        '292',
      ]);
    });

    test('filters, and explains a filter that cannot apply', async () => {
      await grid.press('ControlOrMeta+F');
      await window.page.keyboard.type('ten');
      await window.page.keyboard.press('Enter');
      await view.getByRole('alert').getByText('"ten" cannot be compared with id').waitFor();
      await window.screenshot('table-bad-filter');

      await view.getByRole('textbox', { name: 'Value' }).fill('-5');
      await button(view, 'Filter').click();
      await view.getByText('No row passes the filters.').waitFor();
      await button(view, 'Remove id = -5').click();

      await chooseIn(view, 'Test', '<');
      await view.getByRole('textbox', { name: 'Value' }).fill('6');
      await button(view, 'Filter').click();
      await eventually(() => grid.column(1)).toEqual(['4', '1', '5', '2', '3', '0']);
      await window.screenshot('table-rows');
      expect(await accessibilityFaults(view)).toEqual([]);
    });

    test('exports what is shown', async () => {
      await button(view, 'Export…').click();
      await window.quickInput.pick('CSV');
      await eventually(() => window.quickInput.box.inputValue()).toMatch(/sales\.csv$/);
      await window.quickInput.enter(path.join(folder, 'shown.csv'));
      await window.told('Exported 6 rows to shown.csv.');
      const lines = readFileSync(path.join(folder, 'shown.csv'), 'utf8').split('\n');
      expect(lines.slice(0, 2)).toEqual([
        'id,town,day,units,price,shop',
        '4,Forlì,2024-03-05,4,11.0,A',
      ]);
      await button(view, 'Remove id < 6').click();
      await window.command('Notifications: Clear All Notifications');
    });

    test('has a profile', async () => {
      await openTab(view, 'Profile');
      await eventually(() => tableRows(card(view, 'Columns'))).toEqual([
        expect.stringMatching(/^id BIGINT 0% 0.3% 294 .* id-like$/),
        'town VARCHAR 0% – 3 –',
        'day DATE 0% – 20 –',
        'units BIGINT 0% 10.2% 10 4.449',
        expect.stringMatching(/^price DOUBLE/),
        'shop VARCHAR 0% – 1 – constant',
      ]);
      await button(view, 'units').press('Enter');
      await expectChart(view, 'units');
      expect(await tableRows(card(view, 'units'))).toEqual(
        expect.arrayContaining(['Zeros 30 (10.2%)', 'Median 4', 'Maximum 9', '0 30 10.2%']),
      );
      expect((await tableRows(card(view, 'Correlations')))[1]).toMatch(/^units \S+ 1.00 1.00$/);
      await window.screenshot('table-profile');
      expect(await accessibilityFaults(view)).toEqual([]);
    });

    test('counts the rows that failed each check, and shows those it dropped', async () => {
      await openTab(view, 'Quality');
      await eventually(() => tableRows(card(view, 'Expectations'))).toEqual([
        'units >= 0 drop 6 2% Rows dropped',
        'something was sold warn 36 12% Rows kept',
        'id >= 0 fail 0 0% Passed',
      ]);
      await eventually(() => grid.column(1)).toEqual(['7', '57', '107', '157', '207', '257']);
      await window.screenshot('table-quality');
      expect(await accessibilityFaults(view)).toEqual([]);
    });

    test('follows a commit from a terminal', async () => {
      await openTab(view, 'Rows');
      await grid.expectTotal('294 rows');
      writeFiles(folder, { 'sales.csv': `${SALES_CSV}900,Bari,2024-04-01,1,3.5,A\n` });
      await medallion(folder, 'build', 'silver.sales');
      await grid.expectTotal('295 rows');
      await eventually(async () => (await grid.row(1))[1]).toBe('Bari');
    });

    test('tells what each version changed, travels back and restores', async () => {
      await openTab(view, 'History');
      await eventually(() => tableRows(view)).toEqual([
        expect.stringMatching(/^1 .*Replaced 294 rows with 295 rows Read: bronze.sales version 1/),
        expect.stringMatching(/^0 .*Added 294 rows/),
      ]);
      await window.screenshot('table-history');
      expect(await accessibilityFaults(view)).toEqual([]);

      await button(view, 'Changes in version 1').click();
      const changes = new GridView(await window.view('results'));
      await changes.expectTotal('1 row ·');
      expect((await changes.row(1)).slice(0, 3)).toEqual(['added', '900', 'Bari']);
      await window.command('View: Close Editor');

      view = await window.view('table');
      grid = new GridView(view);
      await button(view, 'View version 0').click();
      await grid.expectTotal('294 rows');
      expect(await textsOf(view.locator('.badge'))).toEqual(['As of version 0']);
      await window.screenshot('table-time-travel');

      await button(view, 'Restore…').click();
      await answerDialog(window, 'Restore');
      await window.told('Version 2 of silver.sales has the rows of version 0.');
      await button(view, 'Back to Latest').click();
      await view.getByText('294 rows · version 2').waitFor();
    });

    test('is compacted and vacuumed from its menu', async () => {
      // Bronze has a table of the same name.
      await window.lakehouse.row('Bronze').click();
      await eventually(() => window.lakehouse.rows()).not.toContain('sales 301 rows');
      await window.lakehouse.chooseFromMenu('sales', 'Compact Table');
      await window.told('silver.sales has no small files to merge.');

      await window.lakehouse.chooseFromMenu('sales', 'Vacuum Table…');
      await window.quickInput.pick('Only the latest');
      expect(await answerDialog(window, 'Delete')).toMatch(
        /Delete \d files? \(.* kB\) of silver.sales/,
      );
      await window.told(/Deleted \d files? .* of silver.sales/);

      // The engine may still hold the rows that it sorted earlier.
      for (const key of ['town ascending', 'id descending'])
        await button(view, `Remove ${key}`).click();
      await openTab(view, 'History');
      await button(view, 'View version 1').click();
      await view
        .getByRole('alert')
        .getByText(/Version 1 .* was vacuumed/)
        .waitFor();
    });
  });
});
