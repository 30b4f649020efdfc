import { existsSync } from 'node:fs';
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
import { eventually, type Workbench } from '../editor/support/workbench.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { describeWith } from '../support/prerequisites.ts';
import { button, TextEditor } from './support/actions.ts';
import { chooseIn, GridView } from './support/grid.ts';
import { SALES_CSV, SHOP_YAML } from './support/shop.ts';

const DASHBOARDS = `
dashboards:
  Sales:
    charts:
      - { title: Units sold, sql: units.sql }
      - { title: Mistaken, sql: SELECT twon FROM silver.sales }
      - { title: Harmful, sql: "COPY silver.sales TO 'taken.csv'" }
      - title: By town
        sql: SELECT town, sum(units) AS units FROM silver.sales GROUP BY ALL ORDER BY ALL
      - title: By day
        sql: SELECT day, town, sum(units) AS units FROM silver.sales GROUP BY ALL
      - title: Too many
        sql: SELECT range / 7 AS x, sin(x / 50) AS y FROM range(100000)
  Towns:
    charts:
      - { title: Names, sql: SELECT DISTINCT town FROM silver.sales ORDER BY 1 }
`;

describeWith([VS_CODE], 'queries and the project file', () => {
  const editor = useEditor();
  const folder = scratchFolder({
    'medallion.yaml': SHOP_YAML,
    'sales.csv': SALES_CSV,
    'scratch.sql': '',
    'units.sql': 'SELECT sum(units) FROM silver.sales',
  });
  let window: Workbench;

  beforeAll(async () => {
    const building = medallion(folder, 'build');
    window = await editor.open(folder);
    await building;
  });

  describe('a .sql file', () => {
    let sql: TextEditor;
    let view: Locator;
    let grid: GridView;

    beforeAll(async () => {
      sql = await TextEditor.open(window, 'scratch.sql');
      // Until the extension has found the project, its button is not there.
      await window.page
        .locator('.editor-actions')
        .getByRole('button', { name: 'Run Query' })
        .waitFor();
    });

    test('completes tables, and columns through an alias', async () => {
      await sql.replaceAll('SELECT * FROM ');
      await sql.press('Control+Space');
      await eventually(() => sql.suggestions()).toEqual(['bronze.sales', 'silver.sales']);

      await sql.press('Escape');
      await sql.replaceAll('SELECT\ns\nFROM silver.sales AS s');
      await sql.press('ArrowUp', 'End', '.');
      await eventually(() => sql.suggestions()).toEqual([
        'id',
        'town',
        'day',
        'units',
        'price',
        'shop',
      ]);
      await window.screenshot('sql-completion');
      await sql.press('ArrowDown', 'Enter');
      await eventually(() => sql.lines()).toContain('s.town');
    });

    test('tells of the column or table under the cursor', async () => {
      await sql.expectHover(/town: VARCHAR Column of silver.sales/);
      await sql.press('Escape', 'ArrowDown');
      await sql.expectHover(
        /silver.sales · 294 rows, version 0 Sales that can be believed. id: BIGINT/,
      );
      await window.screenshot('sql-hover');
      await sql.press('Escape');
    });

    test('runs with its params filled in, unsaved as it is', async () => {
      await sql.replaceAll(
        "SELECT day, sum(units) AS units\nFROM silver.sales\nWHERE town = '${town}'\nGROUP BY ALL ORDER BY day",
      );
      await sql.press('ControlOrMeta+Enter');
      view = await window.view('results');
      grid = new GridView(view);
      await grid.expectTotal('20 rows · 2 columns');
      expect(await grid.row(2)).toEqual(['2024-03-02', '5']);
      await window.screenshot('results-rows');
    });

    test('its result can be charted and exported', async () => {
      await button(view, 'Export…').click();
      await window.quickInput.pick('Parquet');
      await eventually(() => window.quickInput.box.inputValue()).toMatch(/scratch\.parquet$/);
      await window.quickInput.box.press('Enter');
      await window.told('Exported 20 rows to scratch.parquet.');

      await openTab(view, 'Chart');
      await view.getByRole('img', { name: 'line chart of units by day' }).waitFor();
      await window.screenshot('results-chart');
      await chooseIn(view, 'Type', 'bar');
      await view.getByRole('img', { name: 'bar chart of units by day' }).waitFor();
      expect(await accessibilityFaults(view)).toEqual([]);
      await openTab(view, 'Rows');
    });

    test('a selection runs alone, and its mistake is marked until the text changes', async () => {
      await window.command('Problems: Focus on Problems View');
      await sql.replaceAll("SELECT 1;\nSELECT '${town}', twon FROM silver.sales");
      await sql.press('Shift+Home', 'ControlOrMeta+Enter');
      await view.getByRole('alert').getByText('There is no column "twon"').waitFor();
      await eventually(() => window.problems()).toContainEqual(
        expect.stringMatching(/twon.*Ln 2, Col 19/),
      );
      await window.screenshot('results-error');

      await sql.replaceAll('SELECT count(*) FROM range(10000000000000) WHERE range % 7 = 8');
      await eventually(() => window.problems()).toEqual([]);
    });

    test('an endless query can be cancelled', async () => {
      await sql.press('ControlOrMeta+Enter');
      await button(view, 'Cancel').click();
      await view.getByRole('alert').getByText('Cancelled.').waitFor();

      await sql.replaceAll('SELECT 42 AS answer');
      await sql.press('ControlOrMeta+S', 'ControlOrMeta+Enter');
      await eventually(() => grid.row(1)).toEqual(['42']);
      await window.command('View: Toggle Panel Visibility');
    });
  });

  describe('dashboards', () => {
    let view: Locator;

    test('say how to make the first', async () => {
      await window.clear();
      await window.command('Medallion: Open Dashboards');
      view = await window.view('dashboards');
      await view.getByText('This project has no dashboards yet.').waitFor();
      await window.screenshot('dashboards-empty');
    });

    test('show each chart, whatever becomes of the others', async () => {
      writeFiles(folder, { 'medallion.yaml': SHOP_YAML + DASHBOARDS });
      await card(view, 'Units sold').getByText('1,308').waitFor();
      await card(view, 'Mistaken').getByText('There is no column "twon"').waitFor();
      await card(view, 'Harmful').getByText('Only a query can run here').waitFor();
      for (const title of ['By town', 'By day', 'Too many']) await expectChart(view, title);
      await card(view, 'Too many').getByText('Only the first 5,000 rows').waitFor();
      await view.getByRole('img', { name: /^line chart of units by day, for .*Recife/ }).waitFor();
      expect(existsSync(path.join(folder, 'taken.csv'))).toBe(false);
      await window.screenshot('dashboards-failing');
      expect(await accessibilityFaults(view)).toEqual([]);
    });

    test('follow their query files, and lead to where a chart is declared', async () => {
      writeFiles(folder, { 'units.sql': 'SELECT max(units) * 1000 FROM silver.sales' });
      await card(view, 'Units sold').getByText('9,000').waitFor();

      await chooseIn(view, 'Dashboard', 'Towns');
      await eventually(() => tableRows(card(view, 'Names'))).toEqual([
        'Forlì',
        'Recife',
        'São Paulo',
      ]);
      await button(view, 'Edit Names').press('Enter');
      await window.page.locator('.statusbar').getByText('Ln 32, Col 9').waitFor();
    });
  });

  test('medallion.yaml completes keys and values, and explains them', async () => {
    const yaml = new TextEditor(window, 'medallion.yaml');
    await yaml.replaceAll(
      'name: shop\ntables:\n  bronze.sales:\n    source: sales.csv\n    options:\n      bad',
    );
    await yaml.press('Control+Space');
    await eventually(() => yaml.suggestions()).toEqual(['bad_rows']);
    await yaml.press('Enter', 'Control+Space');
    await eventually(() => yaml.suggestions()).toEqual(['fail', 'skip', 'pad']);
    await window.screenshot('yaml-completion');
    await yaml.press('Enter');
    await eventually(() => yaml.lines()).toContain('bad_rows: fail');

    await yaml.press('Home');
    await yaml.expectHover(/wrong number of fields.*One of: fail, skip, pad/);
  });
});

describeWith([VS_CODE], 'a workspace that is not trusted', () => {
  const editor = useEditor({ trusted: false });
  const files = {
    'medallion.yaml': SHOP_YAML + DASHBOARDS,
    'sales.csv': SALES_CSV,
    'units.sql': 'FROM ',
  };

  test('completes medallion.yaml, and runs nothing', async () => {
    const window = await editor.open(scratchFolder(files));
    await window.showSideBar();
    await window.lakehouse.pane.getByText('until you trust its folder').waitFor();
    await window.command('View: Show Explorer');

    const sql = await TextEditor.open(window, 'units.sql');
    await sql.press('End', 'Control+Space', 'Escape', 'ControlOrMeta+Enter');
    // With Run Query out of the way, the key does what it does in any file.
    await eventually(() => sql.lines()).toEqual(['FROM', '']);

    const yaml = await TextEditor.open(window, 'medallion.yaml');
    await yaml.replaceAll('name: shop\nlakeh');
    await yaml.press('Control+Space');
    await eventually(() => yaml.suggestions()).toEqual(['lakehouse']);
    expect(editor.processes('engine')).toEqual([]);
  });
});
