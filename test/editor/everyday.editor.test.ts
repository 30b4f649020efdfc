import { appendFileSync, copyFileSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { describeWith } from '../support/prerequisites.ts';
import { medallion, useEditor, VS_CODE } from './support/editor.ts';
import { HOUSES_YAML, housesProject, LARGE_SQL } from './support/houses.ts';
import { isRunning } from './support/processes.ts';
import { accessibilityFaults, card, choose, openTab, tableRows } from './support/views.ts';
import { eventually, type Workbench } from './support/workbench.ts';

/** A model that would train for hours. */
const ENDLESS = `${HOUSES_YAML}
models:
  endless:
    table: bronze.houses
    task: regression
    target: price
    learners:
      gradient_boosting: { n_estimators: 10000, learning_rate: { min: 0.0001, max: 0.001 } }
    search: { method: random, trials: 1000, folds: 5 }
`;

describeWith([VS_CODE], 'everyday work in a project', () => {
  const editor = useEditor();
  const folder = scratchFolder(housesProject());
  const write = (files: Record<string, string>) => writeFiles(folder, files);
  let window: Workbench;

  beforeAll(async () => {
    window = await editor.open(folder);
    await window.showSideBar();
  });

  test('opening a project shows its tables and writes nothing', async () => {
    await window.lakehouse.expand('market');
    await eventually(() => window.lakehouse.rows()).toEqual([
      ...['Bronze', 'houses not built'],
      ...['Silver', 'market 1 table', 'large not built'],
      'Gold no tables',
    ]);
    await window.experiments.pane.getByText('No runs yet').waitFor();
    await window.models.pane.getByText('No models yet').waitFor();
    expect(readdirSync(folder).sort()).toEqual(['houses.csv', 'large.sql', 'medallion.yaml']);
  });

  test('the tree follows a build in a terminal', async () => {
    await medallion(folder, 'build');
    await eventually(() => window.lakehouse.rows()).toEqual(
      expect.arrayContaining(['houses 1,200 rows', 'large 25 rows']),
    );
  });

  test('a table that cannot be read says so, and hides no other', async () => {
    write({ 'lakehouse/gold/torn/_delta_log/00000000000000000000.json': '{"protocol' });
    await eventually(() => window.lakehouse.rows()).toEqual(
      expect.arrayContaining(['torn cannot be read', 'houses 1,200 rows']),
    );
    rmSync(path.join(folder, 'lakehouse', 'gold'), { recursive: true });
    await eventually(() => window.lakehouse.rows()).toContain('Gold no tables');
  });

  describe('a mistake is marked at its line until it is mended', () => {
    beforeAll(() => window.command('Problems: Focus on Problems View'));
    afterAll(() => window.command('View: Toggle Panel Visibility'));

    test.each([
      [
        'a wrong key',
        'medallion.yaml',
        HOUSES_YAML.replace('source:', 'sorce:'),
        /"source".*Ln 6,/,
      ],
      [
        'a missing file',
        'medallion.yaml',
        HOUSES_YAML.replace('houses.csv', 'gone.csv'),
        /gone\.csv.*Ln 6,/,
      ],
      ['a SQL error', 'large.sql', LARGE_SQL.replace('LIMIT 25', 'LIMIT LIMIT'), /syntax.*Ln 5,/i],
      ['an unknown column', 'large.sql', LARGE_SQL.replace('town', 'twon'), /twon.*Ln 3, Col 3/],
      [
        "a model's unknown column",
        'medallion.yaml',
        ENDLESS.replace('t: price', 't: prize'),
        /prize.*Ln 14,/,
      ],
    ])('%s', async (_, file, text, marker) => {
      write({ [file]: text });
      await eventually(() => window.problems()).toEqual([
        expect.stringContaining(file),
        expect.stringMatching(marker),
      ]);
      await window.screenshot(`problem-${file}`);
      write({ 'medallion.yaml': HOUSES_YAML, 'large.sql': LARGE_SQL });
      await eventually(() => window.problems()).toEqual([]);
    });

    test('a source that is yet to arrive', async () => {
      write({ 'medallion.yaml': HOUSES_YAML.replace('houses.csv', 'later.csv') });
      await eventually(() => window.problems()).toContainEqual(
        expect.stringContaining('later.csv'),
      );
      copyFileSync(path.join(folder, 'houses.csv'), path.join(folder, 'later.csv'));
      await eventually(() => window.problems()).toEqual([]);
      rmSync(path.join(folder, 'later.csv'));
      await eventually(() => window.problems()).toContainEqual(
        expect.stringContaining('later.csv'),
      );
      write({ 'medallion.yaml': HOUSES_YAML });
      await eventually(() => window.problems()).toEqual([]);
    });

    test('a value that only a build can trip on', async () => {
      write({ 'large.sql': LARGE_SQL.replace('town', 'CAST(town AS INTEGER) AS town') });
      await window.command('Medallion: Build Tables');
      await window.answer(/large\.sql:\d/, 'Go to Line');
      await eventually(() => window.activeTab()).toBe('large.sql');
      await eventually(() => window.problems()).toContainEqual(expect.stringMatching(/convert/i));

      write({ 'large.sql': LARGE_SQL });
      await eventually(() => window.problems()).toEqual([]);
    });
  });

  test('Train a Model… asks only for the target, and keeps what the file held', async () => {
    await window.clear();
    await window.lakehouse.press('houses', 'Train a Model…');
    await window.quickInput.asks('Which column of bronze.houses');
    await window.quickInput.pick('price');
    await window.told('version 1 is in Staging');

    const text = readFileSync(path.join(folder, 'medallion.yaml'), 'utf8');
    expect(text.slice(0, HOUSES_YAML.length)).toBe(HOUSES_YAML);
    expect(text).toMatch(/task: regression\s+target: price/);
    expect(text).toContain('serious_findings == 0');
    await (await window.view('run')).getByRole('group', { name: 'rmse' }).waitFor();
    await window.screenshot('first-model');
  });

  test('the trees and an open run follow a promotion in a terminal', async () => {
    await medallion(folder, 'promote', 'price');
    await eventually(() => window.models.rows()).toContain('price version 1 in Production');
    await (await window.view('run')).getByText('Version 1 · Production').waitFor();
  });

  test('a model that was never checked for drift says so, and then shows each period', async () => {
    appendFileSync(
      path.join(folder, 'medallion.yaml'),
      '    monitor: { period: year, min_rows: 50 }\n',
    );
    await window.command('Medallion: Open Drift Report');
    const report = await window.view('drift');
    await report.getByText('has not been checked for drift yet').waitFor();
    await window.screenshot('drift-empty');

    await report.getByRole('button', { name: 'Check Drift' }).press('Enter');
    await report.locator('header').getByText('GREEN').waitFor();
    await report.getByText('leave out 960 rows').waitFor();
    await report
      .getByRole('img', { name: /^2021: \w+, PSI 0\.\d+ \(81 rows\); 2022: .*; 2023: / })
      .scrollIntoViewIfNeeded();
    await window.screenshot('drift-trend');

    const trend = card(report, 'Trend');
    await choose(trend, 'town');
    await eventually(() => tableRows(trend)).toContainEqual(
      expect.stringMatching(/^2021 .*chi-square/),
    );
    expect(await accessibilityFaults(report)).toEqual([]);
  });

  test('an old drift run opens its own report, which saves as a page', async () => {
    await medallion(folder, 'drift', 'price', '--where', 'year = 2021');
    await (await window.view('drift')).getByText('where year = 2021').waitFor();
    await window.experiments.row('price drift', 1).click();
    const header = async () => (await window.view('drift')).locator('header');
    await eventually(async () => (await header()).innerText()).toContain('240 rows');
    await window.screenshot('drift-old-run');

    await (await header()).getByRole('button', { name: 'Save' }).press('Enter');
    await window.quickInput.asks('Save Drift Report');
    await window.quickInput.enter(path.join(folder, 'saved.html'));
    await window.told('Saved the report as saved.html.');
    expect(readFileSync(path.join(folder, 'saved.html'), 'utf8')).toContain('240 rows of');
  });

  test('a second version is shown beside the first, compared with it, and rolled back', async () => {
    await window.clear();
    await window.command('Medallion: Train');
    await window.answer('price version 2 is in Staging', 'Promote…');
    await window.quickInput.asks('Beside Production, on 240 rows that neither learned from');
    expect(await window.quickInput.rows()).toContainEqual(
      expect.stringMatching(/^rmse [\d.]+ version 1: [\d.]+$/),
    );
    await window.screenshot('promote-beside');
    await window.quickInput.pick('Promote to Production');
    await window.told('price version 2 is in Production. Version 1 is archived.');

    await window.models.row('Version 2').click();
    await window.models.row('Version 1').click({ modifiers: ['ControlOrMeta'] });
    await window.models.chooseFromMenu('Version 1', 'Compare Runs');
    await (await window.view('comparison')).getByText('had the same parameters').waitFor();

    await window.command('Medallion: Roll Back');
    await window.quickInput.asks('Why?');
    await window.quickInput.enter('No better');
    await eventually(() => window.models.rows()).toContain('price version 1 in Production');
  });

  test('a text target makes a classifier, whose classes stay text and are each explained', async () => {
    await window.clear();
    await window.command('Medallion: Train a Model…');
    await window.quickInput.pick('bronze.houses');
    await window.quickInput.pick('town');
    await window.told('town version 1 is in Staging');

    const run = await window.view('run');
    await openTab(run, 'Evaluation');
    await run.getByRole('rowheader', { name: 'Actual <b>Bari</b>' }).waitFor();
    await window.screenshot('run-multiclass');
    await openTab(run, 'Explanations');
    await run.getByRole('img', { name: /^SHAP summary/ }).waitFor();
    await choose(run.locator('.field', { hasText: 'Class' }), 'Forl');
    await run.getByRole('img', { name: /^SHAP summary .* town = Forlì/ }).waitFor();
    await window.screenshot('run-multiclass-explanations');
  });

  describe('a long training', () => {
    const latestRun = async () => (await window.experiments.rows())[1];
    const runningRuns = () =>
      medallion(folder, 'runs', '--filter', "attributes.status = 'RUNNING'");

    async function startEndlessTraining() {
      write({ 'medallion.yaml': ENDLESS });
      await window.clear();
      await window.models.press('endless', 'Train');
      await eventually(latestRun).toMatch(/^endless running/);
      expect(editor.processes('job')).toHaveLength(1);
    }

    test('stops when it is cancelled', async () => {
      await startEndlessTraining();
      await window.screenshot('training');
      await window.answer('Training endless', 'Cancel');

      await eventually(() => editor.processes('job')).toEqual([]);
      await eventually(latestRun).toMatch(/^endless killed/);
      expect(await runningRuns()).toEqual([]);

      await window.experiments.row('endless').click();
      const run = await window.view('run');
      await run.locator('header').getByText('KILLED').waitFor();
      await openTab(run, 'Evaluation');
      await run.getByText('This run has no plots.').waitFor();
      await window.screenshot('run-killed');
    });

    test('is not left running when the engine dies, and the engine comes back', async () => {
      await startEndlessTraining();
      const [engine] = editor.processes('engine');
      const [job] = editor.processes('job');
      process.kill(engine, 'SIGKILL');

      await window.told('engine stopped (SIGKILL) and is being restarted');
      await eventually(latestRun).toMatch(/^endless (killed|failed)/);
      await eventually(() => isRunning(job)).toBe(false);
      expect(await runningRuns()).toEqual([]);
      expect(editor.processes('engine')).toEqual([expect.toSatisfy((pid) => pid !== engine)]);

      await window.command('Medallion: Build Tables');
      await window.told('already up to date');
    });
  });

  test('a view whose run has gone says why, and offers to try again', async () => {
    await window.clear();
    await window.experiments.row('endless').click();
    const run = await window.view('run');
    rmSync(path.join(folder, '.medallion'), { recursive: true });

    await run.getByRole('alert').getByText('This run no longer exists.').waitFor();
    await run.getByRole('button', { name: 'Try Again' }).waitFor();
    await window.experiments.pane.getByText('No runs yet').waitFor();
    await window.screenshot('run-failed-to-load');
  });
});
