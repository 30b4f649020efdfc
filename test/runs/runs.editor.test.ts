import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Locator } from 'playwright-core';
import { beforeAll, expect, test } from 'vitest';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';
import { useEditor, VS_CODE } from '../editor/support/editor.ts';
import {
  accessibilityFaults,
  card,
  choose,
  expectChart,
  openTab,
  tableRows,
} from '../editor/support/views.ts';
import { eventually, textsOf, type Workbench } from '../editor/support/workbench.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith } from '../support/prerequisites.ts';
import { logSweep } from './sweep.ts';

describeWith([VS_CODE], "a script's runs", () => {
  const editor = useEditor();
  const folder = scratchFolder({ 'medallion.yaml': 'name: p\ntables:\n' });
  let window: Workbench;
  let table: Locator;

  const grid = () => table.getByRole('treegrid');
  const names = async () => (await textsOf(table.locator('.name'))).join(' ');
  const headings = () => textsOf(table.locator('[role=columnheader] strong'));
  const toggle = (name) => table.getByRole('checkbox', { name }).press('Space');
  const button = (view, name) => view.getByRole('button', { name, exact: true });
  const press = async (...keys) => {
    for (const key of keys) await grid().press(key);
  };
  const filter = async (text) => {
    await table.getByRole('textbox').fill(text);
    await table.getByRole('textbox').press('Enter');
  };

  beforeAll(async () => {
    window = await editor.open(folder);
    await window.showSideBar();
  });

  test('appear in the table and the tree, nested', async () => {
    await window.command('Medallion: Open Run Table');
    table = await window.view('runs');
    await table.getByText('There are no runs yet.').waitFor();
    logSweep(folder);
    await eventually(names).toBe('sweep');
    await press('ArrowRight');
    await eventually(names).toBe('sweep =diverged deep medium shallow');
    await window.experiments.expand('sweep');
    await window.experiments.row('medium').waitFor();
    await window.screenshot('run-table');
    expect(await accessibilityFaults(table)).toEqual([]);
  });

  test('sort by a number in a param, and by the minimum of a metric', async () => {
    await table.getByRole('columnheader', { name: 'depth' }).click();
    await eventually(names).toBe('sweep shallow medium deep =diverged');
    await press('ArrowUp', 'ArrowRight', 'ArrowRight', 'ArrowRight', 'Enter');
    await eventually(names).toBe('sweep medium shallow deep =diverged');
    await choose(table.locator('.field', { hasText: 'Metrics' }), 'Minimum');
    await eventually(names).toBe('sweep deep medium shallow =diverged');
  });

  test('filter, show what differs, choose columns and export', async () => {
    await filter('metrics.val_loss <');
    await table.getByRole('alert').waitFor();
    await window.screenshot('run-table-error');
    await filter("params.optimiser = 'adam'");
    await eventually(names).toBe('deep shallow');
    await toggle('Only what differs');
    await eventually(headings).toEqual(['Run', 'Started', 'accuracy', 'val_loss', 'depth']);

    await button(table, 'Columns…').click();
    await window.quickInput.row('start_time').getByRole('checkbox').click();
    await window.quickInput.box.press('Enter');
    await eventually(headings).not.toContain('Started');

    await button(table, 'Export CSV…').click();
    await eventually(() => window.quickInput.box.inputValue()).toMatch(/runs\.csv$/);
    await window.quickInput.enter(path.join(folder, 'runs.csv'));
    await window.told('Exported 2 runs');
    expect(readFileSync(path.join(folder, 'runs.csv'), 'utf8')).toMatch(/,deep,0\.655,0\.1,10\n/);
    await filter("params.seed = '1'");
    await eventually(names).toBe('deep medium shallow =diverged');
  });

  test('rename, note, tag, delete and restore', async () => {
    await press('Control+End', 'F2');
    await window.quickInput.asks("The run's name");
    await window.quickInput.enter('<b>broken</b>');
    await eventually(names).toBe('deep medium shallow <b>broken</b>');

    await press('Space');
    await button(table, 'Note…').click();
    await window.quickInput.asks('A note');
    await window.quickInput.enter('taxa alta demais');
    await button(table, 'Tag…').click();
    await window.quickInput.asks("The tag's name");
    await window.quickInput.enter('team');
    await window.quickInput.asks("The tag's value");
    await window.quickInput.enter('risco');
    await table.getByRole('row', { name: /taxa alta demais risco/ }).waitFor();

    await press('Delete');
    await eventually(names).toBe('deep medium shallow');
    await toggle('Deleted runs');
    await eventually(names).toBe('<b>broken</b>');
    await button(table, 'Restore').click();
    await toggle('Deleted runs');
    await eventually(names).toBe('deep medium shallow <b>broken</b>');
    await window.command('Notifications: Clear All Notifications');
  });

  test('compare as bars, dots, curves and parallel lines', async () => {
    await press('Control+a');
    await button(table, 'Compare').click();
    const view = await window.view('comparison');
    for (const title of ['Ranking', 'Scatter', 'Learning curves']) await expectChart(view, title);
    expect(await textsOf(view.locator('.best'))).toEqual(['0.89', '0.22']);
    expect(await view.locator('.parallel polyline').count()).toBe(4);
    expect((await tableRows(card(view, 'Parameters and data')))[0]).toMatch(/^git commit .*bbbb/);
    await window.screenshot('comparison-top');

    const curves = card(view, 'Learning curves');
    await button(curves, 'Zoom In').press('Enter');
    await curves.getByRole('img', { name: 'from 24 to 75' }).waitFor();
    await button(curves, 'Show All').press('Enter');
    await curves.getByRole('img', { name: 'val_loss against step', exact: true }).waitFor();
    const canvas = curves.locator('canvas');
    await canvas.dragTo(canvas, {
      sourcePosition: { x: 400, y: 100 },
      targetPosition: { x: 800, y: 100 },
    });
    await curves.getByRole('img', { name: /from \d+ to \d+/ }).waitFor();
    await curves.getByRole('checkbox', { name: 'Log scale' }).press('Space');
    await choose(curves.locator('.field', { hasText: 'Smoothing' }), '0.6');
    await expectChart(view, 'Learning curves');
    await view.locator('.parallel').scrollIntoViewIfNeeded();
    await window.screenshot('comparison-curves');
    expect(await accessibilityFaults(view)).toEqual([]);
    await button(view, 'deep').click();
  });

  test("a run's page shows its files, signature and lineage", async () => {
    const view = await window.view('run');
    await expectChart(view, 'Learning curve: val_loss');
    await openTab(view, 'Artifacts');
    const open = (name) => card(view, 'Files').getByRole('button', { name }).press('Enter');
    await open('notes.html');
    await view.getByText('<script>alert(1)</script>').waitFor();
    await open('errors.json');
    await eventually(() => tableRows(card(view, 'errors.json'))).toContain('Forlì 1.50');
    await open('plots');
    await open('curve.svg');
    await eventually(() => view.locator('img').evaluate((img: any) => img.naturalWidth)).toBe(320);
    await window.screenshot('run-artifacts');
    expect(await accessibilityFaults(view)).toEqual([]);

    await openTab(view, 'Details');
    await card(view, 'Signature of model').getByText('int64 [-1]').waitFor();
    await card(view, 'Lineage').getByText('bbbbbbbbbb').waitFor();
    await window.screenshot('run-details');
    expect(await accessibilityFaults(view)).toEqual([]);
  });

  test('the far corner of a large table is reached, and little else is drawn', async () => {
    {
      using store = TrackingStore.open(folder);
      const experimentId = store.experimentId('large');
      const wide = Array.from({ length: 2000 }, (_, at) => [`p${1000 + at}`, `v${at}`]);
      store.database.transaction(() => {
        for (let run = 0; run < 2000; run++) {
          const params = run === 0 ? Object.fromEntries(wide) : {};
          store.endRun(store.startRun({ experimentId, name: `run ${run}`, params }), 'FINISHED');
        }
      });
    }
    await window.clear();
    await window.experiments.press('large', 'Open Run Table');
    table = await window.view('runs');
    await table.getByText('2,000 runs · 2,001 columns').waitFor();
    await press('Control+End', 'End');
    await eventually(() => table.locator('#cursor').innerText()).toBe('v1999');
    expect(await table.getByRole('gridcell').count()).toBeLessThan(600);
  });
});
