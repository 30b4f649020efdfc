import { expect, test } from 'vitest';
import { normal, seededRandom } from '../../src/core/random.ts';
import { scratchProject } from '../support/engine.ts';

/** Synthetic months whose labels come two months late. From month 5 on, x has the `later` weight. */
function rowsCsv(months: number, later = 0) {
  const random = seededRandom(12);
  const lines = Array.from({ length: 1000 * months }, (_, id) => {
    const [month, x] = [1 + Math.floor(id / 1000), normal(random)];
    const y = Number(random() < 1 / (1 + Math.exp(1.5 - (month < 5 ? 1.5 : later) * x)));
    return [id, month, x.toFixed(4), month <= months - 2 ? y : ''].join();
  });
  return { 'rows.csv': ['id,month,x,y', ...lines, ''].join('\n') };
}

/** The scored table is two steps further from the file than the training table. */
const SETTINGS = `name: late-labels
tables:
  bronze.rows: { source: rows.csv }
  silver.rows: { sql: FROM bronze.rows }
  gold.rows: { sql: FROM silver.rows }
models:
  risk:
    table: bronze.rows
    where: y IS NOT NULL
    task: classification
    target: y
    key: [id]
    features: [x]
    learners: { linear: {} }
    promote: auto
    score: { table: gold.rows, where: month >= 5, into: gold.scores }
    monitor: { period: month }
`;

async function labelsArrived() {
  const project = scratchProject({ 'medallion.yaml': SETTINGS, ...rowsCsv(6) });
  const run = (options = {}) => project.ask('pipeline/run', options);
  expect((await run()).drift).toMatchObject([{ version: 1, status: 'GREEN' }]);
  project.write(rowsCsv(8));
  return { ...project, run };
}

const DEAD = { version: 1, status: 'RED', performance: { rows: 2000 } };

test('the Production version is judged on late labels before its successor learns from them', async () => {
  const { run, sql } = await labelsArrived();
  const { drift, scores } = await run();
  expect(drift).toMatchObject([{ ...DEAD, replaced_by: 2, skipped: false }, { version: 2 }]);
  expect(drift[0].performance.actual.auc).toBeCloseTo(0.5, 1);
  expect(drift[0].advice).toContain('version 1, which version 2 has since replaced');
  expect(scores).toMatchObject([{ rows: 4000, kept: 2000 }]);
  expect(
    await sql(`SELECT model_version AS v, min(month) AS month, count(*) AS n, count(actual) AS known
               FROM gold.scores GROUP BY 1 ORDER BY 1`),
  ).toEqual([
    { v: 1, month: 5, n: 2000, known: 2000 },
    { v: 2, month: 7, n: 2000, known: 0 },
  ]);

  expect(await run()).toMatchObject({
    models: [{ trained: false }],
    scores: [{ skipped: true }],
    drift: [{ version: 2, skipped: true }],
  });
  expect((await run({ force: true })).drift).toMatchObject([
    { version: 2, skipped: false },
    { version: 3 },
  ]);
});

test("the old version's RED does not pause its successor", async () => {
  const { run, replace, write } = await labelsArrived();
  write(rowsCsv(8, -1.5));
  replace('medallion.yaml', 'y IS NOT NULL', 'month IN (5, 6)');
  replace('medallion.yaml', 'period: month', 'period: month, on_red: [pause]');
  expect(await run({ scheduled: true })).toMatchObject({
    drift: [DEAD, { version: 2 }],
    paused: [],
    scores: [{ model_version: 2 }],
  });
});

test('after a failed gate it has one report, which does pause it', async () => {
  const { run, replace } = await labelsArrived();
  replace(
    'medallion.yaml',
    'period: month }',
    "period: month, on_red: [pause] }\n    gates: ['auc > 0.99']",
  );
  const result = await run({ scheduled: true });
  expect(result).toMatchObject({ passed: false, drift: [DEAD], paused: ['risk'] });
  expect(result.drift[0]).not.toHaveProperty('replaced_by');
});

test("it is judged also when the model's step runs alone, or only promotes", async () => {
  const alone = await labelsArrived();
  await alone.ask('tables/build');
  expect((await alone.run({ only: ['model risk'] })).drift).toMatchObject([DEAD]);

  const byHand = await labelsArrived();
  await byHand.ask('tables/build');
  await byHand.ask('models/train', { model: 'risk' });
  expect(await byHand.run()).toMatchObject({
    models: [{ trained: false, production: 2 }],
    drift: [DEAD, { version: 2 }],
  });
});

test('a version that can no longer read the rows does not hold up its successor', async () => {
  const { run, replace, warnings } = await labelsArrived();
  replace('medallion.yaml', 'FROM bronze.rows }', '"SELECT * RENAME (x AS z) FROM bronze.rows" }');
  replace('medallion.yaml', 'table: bronze.rows', 'table: silver.rows');
  replace('medallion.yaml', '[x]', '[z]');
  expect(await run()).toMatchObject({ models: [{ production: 2 }], drift: [{ version: 2 }] });
  expect(warnings).toContainEqual(expect.stringContaining('"x" is missing'));
});
