import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { Locator } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { medallion, useEditor, VS_CODE } from '../editor/support/editor.ts';
import {
  accessibilityFaults,
  card,
  cardTitles,
  expectChart,
  tableRows,
} from '../editor/support/views.ts';
import { eventually, textsOf, type Workbench } from '../editor/support/workbench.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { describeWith } from '../support/prerequisites.ts';
import { button, chooseFromFileMenu } from './support/actions.ts';
import { GridView } from './support/grid.ts';

const VENDAS =
  'Relatório de vendas\n\nloja;data;valor\n007;01/02/2024;1.234,50\nSão João;03/04/2024;8,25\n';

describeWith([VS_CODE], 'first steps', () => {
  const editor = useEditor();
  const example = scratchFolder();
  let exampleRun: Promise<unknown>;
  let window: Workbench;
  let view: Locator;

  beforeAll(() => {
    exampleRun = medallion(example, 'init', example, '--example', 'taxi-tips').then(() =>
      medallion(example, 'run'),
    );
  });

  describe('importing into a folder with no project', () => {
    const folder = scratchFolder({
      'Vendas Março.csv': Buffer.from(VENDAS, 'latin1'),
      'ragged.csv': 'a,b\n1,2\n3,4,5\n6,7\n8,9\n',
    });
    const projectText = () => readFileSync(path.join(folder, 'medallion.yaml'), 'utf8');
    const field = (name: string) => view.getByRole('textbox', { name });

    async function startImport(file: string) {
      await chooseFromFileMenu(window, file, 'Import File');
      view = await window.view('import');
    }

    test('shows what was detected, and waits for an ambiguity to be settled', async () => {
      window = await editor.open(folder);
      await startImport('Vendas Março.csv');
      await eventually(() => tableRows(card(view, 'Preview'))).toEqual([
        '007 2024-02-01 1234.5 Vendas Março.csv',
        'São João 2024-04-03 8.25 Vendas Março.csv',
      ]);
      const detected = ['Encoding', 'Delimiter', 'Header row', 'Decimal mark'];
      expect(
        await Promise.all(detected.map((it) => field(it).getAttribute('placeholder'))),
      ).toEqual(['windows-1252', ';', '3', ',']);
      expect(await button(view, 'Import').isDisabled()).toBe(true);
      await window.screenshot('import');
      expect(await accessibilityFaults(view)).toEqual([]);

      await button(view, 'Month first (12/31/2024)').click();
      await eventually(() => tableRows(view)).toContainEqual(expect.stringContaining('2024-01-02'));
    });

    test('writes nothing for a name that is refused', async () => {
      await field('Table').fill('vendas');
      await field('Table').press('Enter');
      await view.getByRole('alert').getByText('A table is named bronze.NAME').waitFor();
      expect(readdirSync(folder).sort()).toEqual(['Vendas Março.csv', 'ragged.csv']);
    });

    test('starts a project, declares the table and builds it', async () => {
      await field('Table').fill('bronze.vendas');
      await button(view, 'Import').click();
      const grid = new GridView(await window.view('table'));
      await eventually(() => grid.column(2)).toEqual(['2024-01-02', '2024-03-04']);
      expect(projectText()).toContain(
        'tables:\n  bronze.vendas:\n    source: Vendas Março.csv\n    options:\n      date_format: "%m/%d/%Y"\n',
      );
    });

    test('a file that cannot be read says why, and an option mends it', async () => {
      const before = projectText();
      await window.clear();
      await startImport('ragged.csv');
      await eventually(() => view.getByRole('alert').innerText()).toMatch(/line 3.*bad_rows/s);
      await window.screenshot('import-failing');
      await field('Bad rows').fill('skip');
      await field('Bad rows').press('Enter');
      await card(view, 'Preview').waitFor();
      await field('Table').fill('bronze.Vendas');
      await field('Table').press('Enter');
      await view.getByRole('alert').getByText('bronze.vendas exists.').waitFor();
      await field('Table').fill('bronze.ragged');
      await button(view, 'Import').click();

      await new GridView(await window.view('table')).expectTotal('3 rows');
      const added =
        '  bronze.ragged:\n    source: ragged.csv\n    options:\n      bad_rows: skip\n';
      expect(projectText().replace(added, '')).toBe(before);
    });
  });

  describe('the example', () => {
    const step = (text: string | RegExp) => view.getByRole('button', { name: text });
    const focused = async () => (await textsOf(view.locator('.node:focus'))).join();

    beforeAll(async () => {
      await exampleRun;
      window = await editor.open(example);
      await window.showSideBar();
    });

    test('has a dashboard on which every chart works', async () => {
      await window.lakehouse.row('trips').hover();
      await button(window.lakehouse.pane, 'Open Dashboards').click();
      view = await window.view('dashboards');
      await eventually(() => view.locator('.slot:not(.slot-pending)').count()).toBe(9);
      for (const title of (await cardTitles(view)).slice(4, 8)) await expectChart(view, title);
      expect(await tableRows(view)).toHaveLength(5);
      await window.screenshot('dashboards');
    });

    test('has a lineage from files to drift reports, which the arrow keys follow', async () => {
      await window.command('Medallion: Open Lineage');
      view = await window.view('lineage');
      await view.locator('.badge').getByText('Up to date').waitFor();
      await step('data/yellow_*.csv').focus();
      for (const next of ['bronze.trips Table', 'silver.trips Table', 'gold.trip_features Table']) {
        await window.page.keyboard.press('ArrowDown');
        expect(await focused()).toContain(next);
      }
      await window.page.keyboard.press('ArrowUp');
      await window.page.keyboard.press('Enter');
      await eventually(() => window.activeTab()).toBe('silver.trips');
    });

    test.each([
      [/^tip_amount Model/, /^Run: /],
      [/^tip_amount Drift report/, /^Drift: tip_amount$/],
      [/^gold.tip_scores/, /^gold.tip_scores$/],
      [/Files$/, /^medallion/],
    ])('a click on %s opens it', async (node, tab) => {
      await window.page.locator('.tab', { hasText: 'Lineage' }).click();
      await step(node).click();
      await eventually(() => window.activeTab()).toMatch(tab);
    });

    test('an edit makes stale whatever follows from it, and nothing else', async () => {
      await window.page.locator('.tab', { hasText: 'Lineage' }).click();
      const file = path.join(example, 'sql', 'trip_features.sql');
      writeFiles(example, {
        'sql/trip_features.sql': `${readFileSync(file, 'utf8')} AND fare_amount > 3`,
      });
      await step('gold.trip_features Table · stale').waitFor();
      expect(await textsOf(view.locator('.node:not(.stale) strong'))).toEqual([
        'data/yellow_*.csv',
        'bronze.trips',
        'silver.trips',
      ]);
      await window.screenshot('lineage');
      expect(await accessibilityFaults(view)).toEqual([]);
    });
  });
});
