import { globSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { oneModel } from '../support/one-model.ts';
import { uniform } from '../training/workshop.ts';

/** Synthetic rows with much noise, so that a deep tree is right only about those that it learned. */
const rowsOf = (first: number, end: number, stream = 0) => `
  SELECT i AS id, i % 2 AS side, ${uniform(1 + stream)} AS a, ${uniform(2 + stream)} AS b,
         (${uniform(3 + stream)} < 0.3 + 0.4 * a)::INT AS y FROM range(${first}, ${end}) AS numbers(i)`;
const ROWS = rowsOf(0, 1000);
const TREE = {
  task: 'classification',
  target: 'y',
  features: ['a', 'b'],
  learners: { decision_tree: {} },
};

/** What `errors` measures and leaves out of `other`, for a model that learned 800 rows of `rows`. */
async function counts(settings: object, rows: string, other?: string) {
  const tables = { 'gold.rows': rows, ...(other && { 'gold.other': other }) };
  const { promote, ask } = oneModel(tables, {
    ...TREE,
    ...settings,
    score: other && { table: 'gold.other' },
  });
  await promote();
  const found = await ask('errors', { by: 'prediction' });
  return [found.rows, found.learned_rows];
}

describe('a version has learned from', () => {
  const KEYED = { key: ['id'] };
  test.for([
    ['its training rows, by their key', KEYED, undefined, [200, 800]],
    ['its training rows, with no key', {}, undefined, [200, 800]],
    ['its training rows, where the key repeats', { key: ['side'] }, undefined, [200, 800]],
    [
      'those rows in another table and other types',
      KEYED,
      `SELECT * REPLACE (id::DOUBLE AS id) FROM (${rowsOf(0, 1500)})`,
      [700, 800],
    ],
    [
      'those rows after a feature was recomputed',
      KEYED,
      `SELECT * REPLACE (round(a, 3) AS a) FROM (${ROWS})`,
      [200, 800],
    ],
    ['no row that only reuses an id', KEYED, rowsOf(0, 1000, 10), [1000, 0]],
    [
      'no later month of the same customers',
      KEYED,
      `${ROWS} UNION ALL ${rowsOf(0, 1000, 10)}`,
      [1200, 800],
    ],
    ['its test rows too, with refit', { ...KEYED, refit: true }, rowsOf(0, 1500), [500, 1000]],
    ['no row in a gap', { ...KEYED, split: { time: 'id', gap: 50 } }, undefined, [250, 750]],
  ])('%s', async ([, settings, other, expected]) => {
    expect(await counts(settings, ROWS, other)).toEqual(expected);
  });

  test.for([3, 40])(
    'no new row that equals one by chance, of %i values a feature',
    async (values) => {
      const coarse = (rows) =>
        `SELECT floor(a * ${values}) AS a, floor(b * ${values}) AS b, y FROM (${rows})`;
      expect(await counts({}, coarse(ROWS), coarse(rowsOf(1000, 4000)))).toEqual([3000, 0]);
      expect(await counts({}, coarse(ROWS))).toEqual([200, 800]);
    },
  );
});

test('errors are those of new rows, and there are none where all were learned from', async () => {
  const { promote, ask } = oneModel(
    { 'gold.rows': ROWS },
    { ...TREE, key: ['id'], split: { test_where: 'id >= 600' } },
  );
  await promote();
  const { groups } = await ask('errors', { by: 'side' });
  expect(groups.map(({ rows, metrics }) => [rows, metrics.error_rate > 0.35])).toEqual([
    [200, true],
    [200, true],
  ]);
  await expect(ask('errors', { by: 'side', where: 'id < 600' })).rejects.toThrow(
    'learned from all 600',
  );
});

test('its rows are known after damage to their hashes, and after their table is gone', async () => {
  const tables = { 'gold.rows': ROWS, 'gold.other': ROWS };
  const { project, promote, ask, change } = oneModel(tables, {
    ...TREE,
    key: ['id'],
    score: { table: 'gold.other' },
  });
  await promote();
  const learned = async () => (await ask('errors', { by: 'side' })).learned_rows;
  expect(await learned()).toBe(800);
  const filesLike = (pattern) =>
    globSync(pattern, { cwd: project.folder }).map((file) => path.join(project.folder, file));
  const [hashes] = filesLike('.medallion/**/model-rows/*.parquet');
  writeFileSync(hashes, 'PAR1');
  expect(await learned()).toBe(800);
  const learnedFrom = filesLike('lakehouse/gold/rows/*.parquet');
  change({}, { 'gold.rows': rowsOf(0, 10) });
  await project.ask('tables/build');
  for (const file of learnedFrom) rmSync(file);
  expect(await learned()).toBe(800);
  expect(project.warnings.join()).not.toContain('cannot be read');

  rmSync(hashes);
  expect(await learned()).toBe(0);
  expect(project.warnings.join()).toContain('cannot be read, so they are not left out');
});

describe('a comparison with Production', () => {
  const gates = ['auc >= production.auc - 0.15'];

  test('is on the rows that neither version learned from', async () => {
    const { promote, ask, change } = oneModel(
      { 'gold.rows': ROWS },
      { ...TREE, key: ['id'], gates, split: { test_where: 'id >= 700' } },
    );
    await promote();
    change({ split: { test_where: 'id BETWEEN 300 AND 899' } });
    await ask('train');
    const { passed, rows, production, checks } = await ask('validate');
    expect([passed, rows, production.rows]).toEqual([true, 600, 200]);
    expect(production.metrics.auc).toBeLessThan(0.65);
    expect(parseFloat(checks.at(-1).detail)).toBeCloseTo(production.candidate.auc, 5);

    change({ split: { test_where: 'id < 300' } });
    await ask('train');
    expect((await ask('validate')).checks.at(-1)).toMatchObject({
      status: 'FAIL',
      detail: expect.stringContaining('learned from 300 of these 300 rows'),
    });
  });

  test('by group leaves out the groups that Production has met', async () => {
    const monthly = `FROM (${rowsOf(0, 300)}), range(6) AS months(month)`;
    const { promote, ask, change } = oneModel(
      { 'gold.rows': monthly },
      { ...TREE, key: ['id', 'month'], gates },
    );
    await promote();
    change({ split: { group: 'id' } });
    await ask('train');
    expect((await ask('promote')).checks.at(-1).detail).toContain('learned from the "id" of');

    await promote();
    await ask('train');
    const { passed, rows, production } = await ask('validate');
    expect([passed, production.rows]).toEqual([true, rows]);
  });

  test('takes a refitted version on newer rows, and else the one that was tested', async () => {
    const settings = { ...TREE, key: ['id'], gates, refit: true, split: { time: 'id' } };
    const { project, promote, ask, change } = oneModel({ 'gold.rows': ROWS }, settings);
    await promote();
    await ask('train');
    const same = await ask('validate');
    expect(same.production).toEqual({ version: 1, rows: 200, metrics: same.metrics });

    change({}, { 'gold.rows': rowsOf(0, 1100) });
    await project.ask('tables/build');
    await ask('train');
    expect(await ask('validate')).toMatchObject({ rows: 220, production: { rows: 100 } });
  });
});
