// Whole projects on synthetic rows, in which drift once alarmed for nothing or missed real damage.
import { globSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { normal, seededRandom } from '../../src/core/random.ts';
import { sigmoid } from '../../src/learn/calibration.ts';
import { readStored, writeStored } from '../../src/training/stored-file.ts';
import { scratchProject } from '../support/engine.ts';
import { csvOf, YAML } from './shops.ts';

/** `sizes` has the rows of each period, from period 0. */
function rowsOf(seed: number, sizes: number[], make: (period: number, draw: any) => object) {
  const random = seededRandom(seed);
  const draw = {
    random,
    normal: () => Number(normal(random).toFixed(4)),
    label: (logOdds) => Number(random() < sigmoid(logOdds)),
  };
  const periods = sizes.flatMap((rows, period) => Array(rows).fill(period));
  return csvOf(periods.map((period, id) => ({ id, period, ...make(period, draw) })));
}

const USUAL = {
  table: 'bronze.rows',
  where: 'period = 0',
  exclude: ['period'],
  task: 'classification',
  target: 'y',
  key: ['id'],
  learners: { linear: {} },
  promote: 'auto',
  score: { where: 'period > 0' },
  monitor: { period: 'period' },
};

/** A project after its first `run`. Each model has the usual settings, but for those given. */
async function projectOf(rows: string, models: Record<string, object>) {
  const specs = Object.entries(models).map(([name, own]) => [name, { ...USUAL, ...own }]);
  const project = scratchProject({
    'rows.csv': rows,
    [YAML]: JSON.stringify({
      name: 'cases',
      tables: { 'bronze.rows': { source: 'rows.csv' } },
      models: Object.fromEntries(specs),
    }),
  });
  const { drift } = await project.ask('pipeline/run');
  const reports = Object.fromEntries(drift.map((report) => [report.model, report]));
  return { ...project, reports };
}

const statuses = ({ periods }) => periods.map(({ status }) => status);
const named = ({ features }, wanted) => features.find(({ name }) => name === wanted);

test('chance alone turns hardly any of 40 periods of 200 rows', async () => {
  const rows = rowsOf(3, [3000, ...Array(40).fill(200)], (_, { normal, random, label }) => {
    const x = Array.from({ length: 8 }, () => normal());
    const columns = Object.fromEntries(x.map((value, at) => [`x${at}`, value]));
    const y = label(-2 + x[0] + 0.6 * x[1] - 0.4 * x[2]);
    return { ...columns, shop: `s${Math.floor(25 * random())}`, y };
  });
  const { risk } = (await projectOf(rows, { risk: {} })).reports;
  expect(risk).toMatchObject({ status: 'GREEN', advice: 'No action is needed.', test_rows: 600 });
  expect(statuses(risk).filter((status) => status === 'GREEN').length).toBeGreaterThanOrEqual(38);
});

test('a tripled rate, a wrong unit and biased labels are found, and a later date is not', async () => {
  const rows = rowsOf(15, [12_000, ...Array(5).fill(4000)], (period, { normal, random, label }) => {
    const [income, x] = [normal(), normal()];
    const y = label(-3 + x - 0.6 * income + (period === 2 ? 1.4 : 0));
    const unit = period === 3 && random() < 0.08 ? 100 : 1;
    const isKnown = period === 5 ? y === 1 || random() < 0.02 : period !== 4;
    return {
      opened: `2024-0${period + 1}-${10 + Math.floor(18 * random())}`,
      income: Math.round(5000 + 1000 * income) * unit,
      x,
      y: isKnown ? y : '',
    };
  });
  const { risk, dated } = (
    await projectOf(rows, {
      risk: { exclude: ['period', 'opened'] },
      dated: { score: { where: 'period IN (1, 4)' } },
    })
  ).reports;
  const [, tripled, inCents, unlabelled, biased] = risk.periods;
  expect(statuses(risk)).toEqual(['GREEN', 'RED', 'RED', 'GREEN', 'YELLOW']);
  expect(tripled.performance.worse).toEqual(['log_loss', 'calibration']);
  expect(named(inCents, 'income')).toMatchObject({ status: 'RED', flags: ['out_of_range'] });
  expect(named(inCents, 'income').out_of_range).toBeCloseTo(0.08, 1);
  expect(unlabelled).toMatchObject({ performance: null, notes: [] });
  expect(unlabelled.estimate.auc).toBeCloseTo(risk.performance.expected.auc, 1);
  expect(biased.performance.label_coverage).toBeCloseTo(0.1, 1);
  expect(biased.reasons.at(-1)).toContain('Labels cover only');

  expect(dated).toMatchObject({ status: 'GREEN', performance: { label_coverage: 1 } });
  expect(named(dated, 'opened')).toMatchObject({ status: 'GREEN', flags: ['calendar'] });
});

test('trees that know their training rows by heart have not drifted on new rows', async () => {
  const rows = rowsOf(4, [3000, 5000], (period, { normal, label }) => {
    const x = Array.from({ length: 10 }, () => normal());
    const y = label(-1.8 + 1.2 * Number(Math.abs(x[0]) > 1) + 0.8 * x[1] * Number(x[2] > 0));
    return { ...Object.fromEntries(x.map((value, at) => [`x${at}`, value])), y: period ? '' : y };
  });
  const { reports } = await projectOf(rows, {
    forest: { learners: { random_forest: {} } },
    boosting: { learners: { gradient_boosting: {} } },
  });
  for (const { status, score } of [reports.forest, reports.boosting]) {
    expect(status).toBe('GREEN');
    expect(score.psi).toBeLessThan(0.05);
  }
});

test.each([
  ['classification', (x, { label }) => label(1.5 * x - 1.5), 'auc'],
  [
    'classification',
    (x, { normal }) => 'abc'[1 + Math.sign(Math.round(x + normal() / 2))],
    'accuracy',
  ],
  ['regression', (x, { normal }) => 3 * x + normal(), 'rmse'],
])('late labels judge the scores that were issued: %s, %#', async (task, outcome, metric) => {
  // In periods 4 and 5, x no longer matters. Labels arrive two periods late.
  const upTo = (periods) =>
    rowsOf(12, Array(periods).fill(1000), (period, draw) => {
      const [x, unrelated] = [draw.normal(), draw.normal()];
      const y = outcome(period < 4 ? x : unrelated, draw);
      return { x, y: period < periods - 2 ? y : '' };
    });
  const project = await projectOf(upTo(6), {
    risk: {
      ...{ task, where: 'y IS NOT NULL', score: { where: 'period >= 4' } },
      split: { test_where: 'period = 0' },
    },
  });
  project.write({ 'rows.csv': upTo(8) });
  await project.ask('pipeline/run');

  const report = await project.ask('models/drift', { model: 'risk' });
  expect(report).toMatchObject({
    ...{ version: 2, status: 'GREEN', performance: null },
    ...{ rows: 2000, learned_rows: 2000, unjudged_labels: 2000 },
  });
  expect(report.advice).toContain('could not be judged');
  expect(report.notes.at(-1)).toContain('were RED in these periods: 4, 5.');
  expect(statuses(report)).toEqual(['RED', 'RED', 'GREEN', 'GREEN']);
  const [dead] = report.periods;
  expect(dead).toMatchObject({ rows: 0, learned_rows: 1000, score: null });
  expect(dead.performance).toMatchObject({ rows: 1000, issued_by: [1] });
  expect(dead.performance.worse).toContain(metric);
  expect(dead.performance.expected[metric]).toBe(
    (await project.ask('models/validate', { model: 'risk', version: 1 })).metrics[metric],
  );
  expect(await project.ask('drift/html', { run_id: report.run_id })).toContain(
    'issued by version 1',
  );
  await expect(project.ask('models/drift', { model: 'risk', where: 'period = 4' })).rejects.toThrow(
    'has 0 where period = 4, besides 1000 that the model learned from',
  );
});

test('scores that follow a trend or a refit have not drifted, unless a feature moved too', async () => {
  const rows = rowsOf(6, [6000, 2000, 2000], (period, { normal, random }) => {
    const day = period === 0 ? 300 * random() : 300 + 100 * period + 30 * random();
    const x = normal() + (period === 2 ? 1.5 : 0);
    const date = new Date(Date.UTC(2023, 0, 1 + Math.floor(day))).toISOString().slice(0, 10);
    return { date, x, y: period ? '' : x + day / 50 + normal() / 2 };
  });
  const timed = { task: 'regression', exclude: undefined, split: { time: 'date' } };
  const { reports } = await projectOf(rows, {
    trend: { ...timed, features: ['date', 'x'] },
    refitted: {
      ...{ ...timed, features: ['x'], refit: true },
      learners: { decision_tree: { max_depth: 3 } },
    },
  });
  for (const report of [reports.trend, reports.refitted]) {
    expect(statuses(report)).toEqual(['GREEN', 'RED']);
    expect(report.periods[0].score.psi).toBeGreaterThan(0.25);
  }
  expect(reports.trend.periods[0].score.flags).toEqual(['calendar']);
  expect(reports.refitted.periods[0].notes.join()).toContain('fitting the model again');
});

test('a baseline of format 1 whose rows are gone still judges, and says what it cannot', async () => {
  const rows = (sizes) =>
    rowsOf(7, sizes, (period, { normal, label }) => {
      const x = normal();
      return { x, y: label(period === 2 ? -1 : 1.5 * x - 1) };
    });
  const project = scratchProject({
    'past.csv': rows([3000]),
    'now.csv': rows([3000, 1000, 1000]),
    [YAML]: JSON.stringify({
      name: 'cases',
      tables: { 'bronze.rows': { source: 'past.csv' }, 'bronze.now': { source: 'now.csv' } },
      models: { risk: { ...USUAL, score: { table: 'bronze.now', where: 'period > 0' } } },
    }),
  });
  await project.ask('pipeline/run');
  const [found] = globSync('.medallion/**/baseline.json', { cwd: project.folder });
  const index = path.join(project.folder, found);
  await writeStored(index, 1, { ...(await readStored<object>(index, 2)), test: undefined });
  rmSync(path.join(project.folder, 'past.csv'));
  rmSync(path.join(project.folder, 'lakehouse', 'bronze', 'rows'), { recursive: true });

  const report = await project.ask('models/drift', { model: 'risk' });
  expect(statuses(report)).toEqual(['GREEN', 'RED']);
  expect(report).toMatchObject({ test_rows: 600, estimate: null });
  expect(report.notes.join()).toContain('its calibration is not judged');

  await writeStored(index, 3, {});
  await expect(project.ask('models/drift', { model: 'risk' })).rejects.toThrow(/newer/i);
});

test('a bad newest period shows among many good ones, and wild values get no estimate', async () => {
  const rows = rowsOf(21, [3000, ...Array(14).fill(800)], (period, { normal, label }) => {
    const [x, unrelated] = [normal(), normal()];
    const y = period === 14 ? '' : label(1.2 * (period === 13 ? unrelated : x) - 1.5);
    return { x: period === 14 ? 100 * x : x, y };
  });
  const { ask, reports } = await projectOf(rows, { risk: {} });
  const upTo = (last) =>
    ask('models/drift', { model: 'risk', where: `period BETWEEN 1 AND ${last}` });
  expect(await upTo(12)).toMatchObject({ status: 'GREEN', reasons: [] });
  const dead = await upTo(13);
  expect(dead).toMatchObject({ status: 'YELLOW', performance: { status: 'GREEN' } });
  expect(dead.reasons).toContainEqual(expect.stringContaining('Period 13 is RED: auc went from'));

  const { reasons, estimate, periods } = reports.risk;
  expect(reasons).toContainEqual(expect.stringContaining('Period 13 is RED: auc'));
  expect(reasons).toContainEqual(expect.stringContaining('Period 14 is RED: The scores moved'));
  expect([estimate, periods[13].estimate]).toEqual([null, null]);
  expect(periods[13].notes).toEqual([expect.stringContaining('not estimated')]);
  expect(periods[12].estimate.auc).toBeGreaterThan(0.7);
});

test('a healthy period whose bad labels came before a retraining is not RED', async () => {
  const rows = (isComplete) =>
    rowsOf(22, [3000, 1500], (period, { normal, random, label }) => {
      const x = normal();
      const [y, isEarly] = [label(1.2 * x - 1.5), random() < 0.6];
      return { x, y: period === 0 || isComplete(y, isEarly) ? y : '' };
    });
  const project = await projectOf(
    rows(() => false),
    { risk: { where: 'y IS NOT NULL' } },
  );
  project.write({ 'rows.csv': rows((y, isEarly) => y && isEarly) });
  const early = (await project.ask('pipeline/run')).drift.at(-1);
  expect(early).toMatchObject({ version: 2, periods: [{ status: 'YELLOW' }] });

  project.write({ 'rows.csv': rows(() => true) });
  const late = (await project.ask('pipeline/run')).drift.at(-1);
  expect(late.periods[0].performance).toMatchObject({
    status: 'GREEN',
    rows: 1500,
    issued_by: [1],
  });
});
