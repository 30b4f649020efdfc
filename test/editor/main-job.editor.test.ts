import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith } from '../support/prerequisites.ts';
import { medallion, useEditor, VS_CODE } from './support/editor.ts';
import {
  accessibilityFaults,
  card,
  cardTitles,
  choose,
  expectChart,
  openTab,
  tableRows,
} from './support/views.ts';
import { eventually, textsOf, type Workbench } from './support/workbench.ts';

// One sitting at the editor, so each test starts from where the last one ended.
describeWith([VS_CODE], 'from an empty folder to a monitored model', () => {
  const editor = useEditor();
  const workspace = scratchFolder();
  const project = path.join(workspace, 'taxi-tips');
  const versionsOf = async (model: string) =>
    (await medallion(project, 'models')).find(({ name }) => name === model).versions;
  let window: Workbench;

  beforeAll(async () => {
    window = await editor.open(workspace);
    await window.showSideBar();
  });

  test('a folder with no project gets a welcome, no engine and no files', async () => {
    await window.lakehouse.pane.getByRole('button', { name: 'New Project' }).waitFor();
    await window.screenshot('welcome');
    expect(editor.processes('engine')).toEqual([]);
    expect(readdirSync(workspace)).toEqual([]);
  });

  test('New Project makes the example, with nothing built yet', async () => {
    await window.lakehouse.pane.getByRole('button', { name: 'New Project' }).click();
    await window.quickInput.pick('taxi-tips');
    await window.quickInput.asks('Name a folder');
    await window.quickInput.box.press('Enter');

    await window.told('taxi-tips is ready');
    await eventually(() => window.lakehouse.rows()).toContain('trip_features not built');
    await eventually(() => window.models.rows()).toContain('tip_amount not trained');
    await window.experiments.pane.getByText('No runs yet').waitFor();
    await window.screenshot('new-project');
  });

  test('Build Tables fills the Lakehouse with row counts and columns', async () => {
    await window.clear();
    await window.command('Medallion: Build Tables');
    expect(await window.told('Built 3 tables')).toContain('until tip_amount is in Production');

    await eventually(() => window.lakehouse.rows()).toEqual(
      expect.arrayContaining(['Bronze', 'trips 22,000 rows', 'Silver', 'errors_by_hour not built']),
    );
    await window.lakehouse.expand('trips');
    await eventually(() => window.lakehouse.rows()).toContain('trip_distance DOUBLE');
    await window.screenshot('lakehouse');
    await window.lakehouse.row('trips').locator('.monaco-tl-twistie').click();
  });

  test('a table opens as a preview', async () => {
    await window.lakehouse.row('trip_features').locator('.label-name').click();
    const table = await window.view('table');
    await table.getByRole('columnheader', { name: 'trip_id' }).waitFor();
    await table.getByRole('gridcell', { name: '2016-01', exact: true }).first().waitFor();
  });

  test('Train registers a version and shows its run', async () => {
    await window.clear();
    await window.command('Medallion: Train');
    await window.quickInput.pick('tip_amount');
    await window.told('tip_amount version 1 is in Staging');

    const [{ metrics, learner }] = await versionsOf('tip_amount');
    const rmse = formatNumber(metrics.rmse);
    await eventually(() => window.models.rows()).toContain(
      `Version 1 Staging · rmse ${rmse} · ${learner}`,
    );
    await window.experiments.expand('tip_amount');
    await eventually(() => window.experiments.rows()).toContain(`${learner} rmse ${rmse}`);

    const run = await window.view('run');
    const tile = await run.getByRole('group', { name: 'rmse' }).innerText();
    expect(tile).toContain(rmse);
    expect(tile).toContain('Better than baseline');
    expect(await tableRows(card(run, 'What was tried'))).toHaveLength(12);
    const [parameters] = await textsOf(card(run, `Parameters of ${learner}`));
    expect(parameters).toMatch(/max_depth 8 .*Read version 0 of gold.trip_features/);
    await window.screenshot('run');
    expect(await accessibilityFaults(run)).toEqual([]);
  });

  test('the run has plots and explanations, which the keyboard reaches', async () => {
    const run = await window.view('run');
    await run.getByRole('tab', { name: 'Overview' }).press('ArrowRight');
    const plots = [
      'Predicted against actual',
      'Residuals',
      'Error by segment',
      'Feature importance',
    ];
    await eventually(() => cardTitles(run)).toEqual(plots);
    for (const title of plots) await expectChart(run, title);
    await window.screenshot('run-regression');

    await run.getByRole('tab', { name: 'Evaluation' }).press('ArrowRight');
    for (const title of ['What drives predictions', 'One feature', 'One row'])
      await expectChart(run, title);
    await choose(card(run, 'One feature'), 'weekday');
    await run.getByRole('img', { name: 'SHAP value against weekday' }).waitFor();
    await window.screenshot('run-explanations');
    expect(await accessibilityFaults(run)).toEqual([]);
  });

  test("Compare Runs offers the latest training's runs, and sets them side by side", async () => {
    await window.clear();
    await window.command('Medallion: Compare Runs');
    await window.quickInput.asks('12 Selected');
    const all = window.quickInput.widget.getByRole('checkbox', { name: 'Toggle all checkboxes' });
    await all.click();
    await window.quickInput.asks('13 Selected');
    await all.click();
    await window.quickInput.pick('linear');
    await window.quickInput.pick('gradient_boosting');
    await window.quickInput.asks('2 Selected');
    await window.quickInput.box.press('Enter');

    const comparison = await window.view('comparison');
    await comparison.getByRole('heading', { name: 'Comparing 2 runs' }).waitFor();
    const names = () => textsOf(card(comparison, 'Metrics').locator('.run-name'));
    expect(await names()).toEqual(['linear', 'gradient_boosting']);
    await comparison.getByRole('button', { name: 'Run', exact: true }).press('Enter');
    await eventually(names).toEqual(['gradient_boosting', 'linear']);
    await expectChart(comparison, 'Ranking');
    await expectChart(comparison, 'Learning curves');

    const settings = () => tableRows(card(comparison, 'Parameters and data'));
    expect(await settings()).toContain('max_leaves – 15');
    expect((await settings()).join()).not.toContain('gold.trip_features');
    await window.screenshot('comparison');
    await comparison.getByRole('checkbox', { name: 'Only what differs' }).press('Space');
    await eventually(settings).toContain('gold.trip_features version 0 version 0');
    expect(await accessibilityFaults(comparison)).toEqual([]);
  });

  test('Promote shows each gate, then moves the version to Production', async () => {
    await window.command('Medallion: Promote');
    await window.quickInput.asks('Promote tip_amount version 1');
    const rows = (await window.quickInput.rows()).join('\n');
    expect(rows).toContain('PASS r2 >= 0.4');
    expect(rows).toContain('N/A rmse <= production.rmse * 1.02');
    await window.screenshot('promote');
    await window.quickInput.box.press('Enter');

    await window.told('tip_amount version 1 is in Production');
    await eventually(() => window.models.rows()).toContain('tip_amount version 1 in Production');
  });

  test('Score writes a Gold table', async () => {
    await window.clear();
    await window.command('Medallion: Score');
    const told = await window.told('into gold.tip_scores');

    const [{ n }] = await medallion(project, 'sql', 'SELECT count(*) AS n FROM gold.trip_features');
    expect(told).toContain(`scored ${formatNumber(n)} rows`);
    await eventually(() => window.lakehouse.rows()).toContain(`tip_scores ${formatNumber(n)} rows`);
  });

  test('Check Drift reports that March is unlike January', async () => {
    await window.clear();
    await window.command('Medallion: Check Drift');

    const report = await window.view('drift');
    await report.getByRole('heading', { name: 'Drift of tip_amount' }).waitFor();
    const [status] = await textsOf(report.locator('header .badge'));
    expect(status).toMatch(/^(YELLOW|RED)$/);
    const features = await tableRows(card(report, 'Features'));
    expect(features).toContainEqual(expect.stringMatching(/^\w*hour RED/));
    expect(features).toContainEqual(expect.stringMatching(/^passenger_count GREEN/));
    await expectChart(report, 'Predictions');
    await eventually(() => window.models.rows()).toContain(`Drift ${status} · version 1`);
    await window.screenshot('drift');

    await report.getByRole('button', { name: 'passenger_count' }).press('Enter');
    await expectChart(report, 'passenger_count');
    expect(await accessibilityFaults(report)).toEqual([]);
  });

  test("a classifier's run has its own plots", async () => {
    await window.clear();
    await window.models.press('generous_tip', 'Train');
    await window.told('generous_tip version 1 is in Staging');

    const run = await window.view('run');
    await openTab(run, 'Evaluation');
    for (const title of ['ROC', 'KS', 'Calibration']) await expectChart(run, title);
    const cells = await textsOf(card(run, 'Confusion matrix').locator('tbody td'));
    const counted = cells.reduce((sum, cell) => sum + Number(cell.replaceAll(',', '')), 0);
    expect(await run.innerText()).toContain(`Measured on ${formatNumber(counted)} test rows`);
    await window.screenshot('run-classification');
    expect(await accessibilityFaults(run)).toEqual([]);
  });

  test('a version that fails a gate goes to Production only with a reason', async () => {
    const file = path.join(project, 'medallion.yaml');
    writeFileSync(file, readFileSync(file, 'utf8').replace('auc >= 0.55', 'auc >= 0.999'));
    await (await window.view('run')).getByRole('button', { name: 'Promote…' }).click();
    await window.quickInput.asks('FAIL');
    expect((await window.quickInput.rows()).join('\n')).toContain('FAIL auc >= 0.999');
    await window.screenshot('promote-failed');

    await window.quickInput.pick('Promote Anyway…');
    await window.quickInput.asks('Why?');
    await window.quickInput.enter('  ');
    await window.quickInput.asks('A reason is needed.');
    expect(await versionsOf('generous_tip')).toMatchObject([{ stage: 'Staging' }]);

    await window.quickInput.enter('Agreed with the risk team');
    await window.told('generous_tip version 1 is in Production');
    expect(await versionsOf('generous_tip')).toMatchObject([{ stage: 'Production' }]);
  });

  test('Run Pipeline does all that is left', async () => {
    const file = path.join(project, 'medallion.yaml');
    writeFileSync(file, readFileSync(file, 'utf8').replace('auc >= 0.999', 'auc >= 0.55'));
    await window.clear();
    await window.command('Medallion: Run Pipeline');

    expect(await window.told('Drift of generous_tip is')).toContain('Built 2 tables.');
    await eventually(() => window.lakehouse.rows()).toContainEqual(
      expect.stringMatching(/^errors_by_hour 24 rows$/),
    );
    await window.screenshot('pipeline');
  });
});
