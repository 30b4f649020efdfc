import { describe, expect, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { describeScoring } from '../../src/cli/describe-scoring.ts';
import * as delta from '../../src/lakehouse/delta/write.ts';
import { scratchProject } from '../support/engine.ts';

vi.mock('../../src/lakehouse/delta/write.ts', { spy: true });

/** A hundred synthetic rows a month, labelled up to month `known`. */
const rowsSql = (months: number, known: number, id = 'i') => `
  SELECT ${id} AS id, month, x, if(month <= ${known}, 3 * x + month + sin(7 * i), NULL) AS y
  FROM (SELECT i, 1 + i // 100 AS month, cos(i) AS x FROM range(${100 * months}) AS t(i))`;

/** Version 1 has learned from months 1 and 2, and scored months 3 and 4 before their labels came. */
async function issued(settings: object = {}, id?: string) {
  const project = scratchProject({});
  let model: object = {
    table: 'gold.rows',
    where: 'y IS NOT NULL',
    task: 'regression',
    target: 'y',
    key: ['id'],
    features: ['x'],
    learners: { linear: {} },
    promote: 'auto',
    score: { where: 'month >= 3', into: 'gold.scores' },
    monitor: { period: 'month' },
    ...settings,
  };
  function declare(sql: string, changes = {}) {
    model = { ...model, ...changes };
    const tables = { 'gold.rows': { sql } };
    project.write({ 'medallion.yaml': stringify({ name: 'test', tables, models: { m: model } }) });
  }
  async function run(sql: string, changes = {}) {
    declare(sql, changes);
    return (await project.ask('pipeline/run')).scores[0];
  }
  await run(rowsSql(4, 2, id));
  const ask = (method: string, params = {}) =>
    project.ask(`models/${method}`, { model: 'm', ...params });
  return {
    ...project,
    declare,
    run,
    ask,
    build: () => project.ask('tables/build'),
    rerun: async () => (await project.ask('pipeline/run')).scores[0],
    promoteNext: async () => [await ask('train'), await ask('promote')],
    /** Such as "3:v1:100:0", for the month, the version, its scores and those with an outcome. */
    async held(table = 'gold.scores', by = 'month') {
      const rows = await project.sql(`
        SELECT concat_ws(':', ${by}, 'v' || model_version, count(*), count(error)) AS line
        FROM ${table} GROUP BY ${by}, model_version ORDER BY 1`);
      return rows.map(({ line }) => line).join(' ');
    },
  };
}

const AS_ISSUED = 'SELECT id, prediction, scored_at FROM gold.scores WHERE id < 400 ORDER BY id';
const MONTH_OF_ID = '1 + id // 100';

describe('a table of periods', () => {
  test('keeps what was issued under later versions, and gains its outcomes', async () => {
    const { run, rerun, held, sql, ask } = await issued();
    const first = await sql(AS_ISSUED);
    const scoring = await run(rowsSql(5, 3));
    expect(scoring).toMatchObject({ rows: 300, kept: 200, replaced: 0, replaced_into: null });
    expect(await held()).toBe('3:v1:100:100 4:v1:100:0 5:v2:100:0');
    expect(await rerun()).toEqual({ ...scoring, skipped: true });

    await run(rowsSql(6, 5));
    expect(await held()).toBe('3:v1:100:100 4:v1:100:100 5:v2:100:100 6:v3:100:0');
    expect(await ask('score', { version: 3, where: 'month < 6 AND month > 2' })).toMatchObject({
      kept: 300,
    });
    expect(await sql(AS_ISSUED)).toEqual(first);
    expect(
      await sql(`SELECT count(*) AS n FROM gold.scores JOIN gold.rows USING (id)
                 WHERE actual = y AND error = prediction - y AND actual_added_at > scored_at`),
    ).toEqual([{ n: 300 }]);
  });

  test('gives its open period to a new version or a rollback, and archives what goes', async () => {
    const { promoteNext, ask, held } = await issued();
    await promoteNext();
    expect(describeScoring(await ask('score'))).toBe(
      'Model version 2 scored 100 rows into gold.scores, now at version 1. It kept the final ' +
        'scores of 100 rows, which only --rescore replaces. It replaced 100 scores of other ' +
        'versions. The old scores are in gold.scores__replaced.',
    );
    expect(await held()).toBe('3:v1:100:0 4:v2:100:0');
    await ask('rollback');
    expect(await ask('score')).toMatchObject({ kept: 0, replaced: 100 });
    expect(await held()).toBe('3:v1:100:0 4:v1:100:0');
    expect(await held('gold.scores__replaced')).toBe('4:v1:100:0 4:v2:100:0');

    expect(await ask('score', { version: 2 })).toMatchObject({ kept: 0, replaced: 200 });
  });

  test('takes some rows again without losing the others, or rewriting other periods', async () => {
    const { ask, held, rerun, folder } = await issued();
    vi.mocked(delta.commitWrite).mockClear();
    expect(await ask('score', { where: 'id = 300' })).toMatchObject({ rows: 1, removed: 0 });
    expect(await held()).toBe('3:v1:100:0 4:v1:100:0');
    const commits = vi.mocked(delta.commitWrite).mock.calls;
    expect(commits).toMatchObject([
      [
        {},
        { folder: expect.stringContaining(folder) },
        [{ rows: 100 }],
        { mode: 'replace-partitions' },
      ],
    ]);
    expect(await rerun()).toMatchObject({ rows: 200, skipped: false });
    expect(await held()).toBe('3:v1:100:0 4:v1:100:0');
  });

  test('tells the periods of one key apart', async () => {
    const { ask, run, held } = await issued({}, 'i % 100');
    await ask('score', { where: 'id = 7 AND month = 4' });
    await run(rowsSql(4, 3, 'i % 100'));
    expect(await held()).toBe('3:v1:100:100 4:v2:100:0');
  });

  test('keeps the scores of rows that left, until all is scored again', async () => {
    const { ask, run, rerun, held } = await issued();
    await run(`${rowsSql(4, 4)} WHERE i % 10 != 0`);
    expect(await held()).toBe('3:v1:100:90 4:v1:100:90');
    expect(await ask('score', { rescore: true })).toMatchObject({ replaced: 180, removed: 20 });
    expect(await held()).toBe('3:v2:90:90 4:v2:90:90');
    expect(await held('gold.scores__replaced')).toBe('3:v1:100:90 4:v1:100:90');
    expect(await rerun()).toMatchObject({ skipped: true });
  });

  test('keeps scores that were given with the outcome known, unless --where picks them', async () => {
    const { ask, held, promoteNext } = await issued({ score: { into: 'gold.scores' } });
    await promoteNext();
    await ask('score');
    expect(await held()).toBe('1:v1:100:100 2:v1:100:100 3:v1:100:0 4:v2:100:0');
    await ask('score', { where: 'month > 1' });
    expect(await held()).toBe('1:v1:100:100 2:v2:100:100 3:v1:100:0 4:v2:100:0');
  });

  test('is no record where score.rescore says so', async () => {
    const { run, held } = await issued({
      score: { where: 'month >= 3', into: 'gold.scores', rescore: true },
    });
    await run(rowsSql(4, 4));
    expect(await held()).toBe('3:v2:100:100 4:v2:100:100');
  });

  test('neither multiplies nor loses rows whose key is null or repeated', async () => {
    const id = 'if(i % 100 < 4, NULL, i // 2)';
    const { ask, run, held } = await issued({}, id);
    const one = await ask('score', { where: 'id IS NULL AND x = cos(300)' });
    expect(one).toMatchObject({ rows: 1, removed: 3, replaced_into: 'gold.scores__replaced' });
    await run(rowsSql(4, 3, id));
    // Which of a key's two outcomes belongs to which of its scores cannot be told.
    expect(await held()).toBe('3:v1:100:0 4:v2:100:0');
  });

  test('with no key, keeps or replaces whole periods, and says how many rows go', async () => {
    const { ask, run, held } = await issued({ key: [] });
    expect(await ask('score', { where: 'id = 300' })).toMatchObject({ rows: 1, removed: 99 });
    expect(await held('gold.scores__replaced')).toBe('4:v1:100:0');
    expect(await run(rowsSql(4, 3))).toMatchObject({ kept: 100, replaced: 1 });
    expect(await held()).toBe('3:v1:100:0 4:v2:100:0');
  });

  test('gains outcomes where the scored table had no target at first', async () => {
    const { held, ask, write, build, promoteNext } = await issued();
    const yaml = (columns: string) => `name: test
tables:
  gold.rows: { sql: "${rowsSql(4, 3).replaceAll('\n', '')}" }
  gold.later: { sql: "SELECT ${columns} FROM gold.rows WHERE month > 2" }
models:
  m: { table: gold.rows, where: month < 3, task: regression, target: y, key: [id], features: [x],
       learners: { linear: {} }, score: { table: gold.later, into: gold.bare }, monitor: { period: month } }`;
    write({ 'medallion.yaml': yaml('id, month, x') });
    await build();
    await ask('score');
    await promoteNext();
    write({ 'medallion.yaml': yaml('*') });
    await build();
    await ask('score');
    expect(await held('gold.bare')).toBe('3:v1:100:100 4:v2:100:0');
  });
});

describe('a table with no period', () => {
  test('keeps a score whose outcome came after it, under every later version', async () => {
    const { run, held, ask, promoteNext } = await issued({ monitor: undefined });
    expect(await run(rowsSql(4, 3))).toMatchObject({ kept: 100, replaced: 100 });
    await promoteNext();
    await ask('score');
    expect(await held('gold.scores', MONTH_OF_ID)).toBe('3:v1:100:100 4:v3:100:0');
  });

  test('lets a new version replace scores that were given with the outcome known', async () => {
    const { held, ask, promoteNext } = await issued({ monitor: undefined, score: {} });
    await promoteNext();
    expect(await ask('score')).toMatchObject({ rows: 400, kept: 0, replaced: 400 });
    expect(await held('gold.m_scores', 'model_name')).toBe('m:v2:400:200');
  });

  test('and no key is replaced whole, and says so', async () => {
    const { ask, held } = await issued({ monitor: undefined, key: [] });
    expect(await ask('score')).toMatchObject({ removed: 0, replaced_into: null });
    expect(await ask('score', { where: 'id < 5' })).toMatchObject({ rows: 5, removed: 195 });
    expect(await held('gold.scores__replaced', 'model_name')).toBe('m:v1:200:0');
  });

  test('takes a key that has become text, or a period that is new', async () => {
    const { run, held } = await issued({ monitor: undefined });
    const renamed = rowsSql(4, 2, `if(i < 390, i::VARCHAR, 'n' || i)`);
    expect(await run(renamed)).toMatchObject({ replaced: 190 });
    expect(await run(renamed, { monitor: { period: 'month' } })).toMatchObject({ removed: 10 });
    expect(await held()).toBe('3:v2:100:0 4:v2:100:0');
    expect(await held('gold.scores__replaced', 'model_name')).toBe('m:v1:200:0 m:v2:200:0');
  });
});

test('a scoring that fails after it has archived leaves no score in the archive twice', async () => {
  const { ask, held, promoteNext } = await issued();
  await promoteNext();
  const commit = vi.mocked(delta.commitWrite);
  const { commitWrite } = await vi.importActual<typeof delta>('../../src/lakehouse/delta/write.ts');
  commit.mockImplementationOnce(commitWrite).mockRejectedValueOnce(new Error('No luck.'));
  await expect(ask('score')).rejects.toThrow('No luck.');
  expect(await held()).toBe('3:v1:100:0 4:v1:100:0');
  await ask('score');
  expect(await held('gold.scores__replaced')).toBe('4:v1:100:0');
});

describe.each([
  ['with periods', {}],
  ['with no periods', { monitor: undefined }],
  ['with no key', { key: undefined }],
])('while the version is the same, a table %s', (kind, settings) => {
  const SCORES = 'SELECT * EXCLUDE (scored_at) FROM gold.scores ORDER BY ALL';

  test('predicts only new and changed rows, and ends as if all were predicted', async () => {
    const { declare, build, ask, sql } = await issued(settings);
    // Month 5 is new, and one row of month 4 has another feature.
    declare(`SELECT * REPLACE (if(id = 350, x + 1, x) AS x) FROM (${rowsSql(5, 2)})`);
    await build();

    const unchanged = kind === 'with no key' ? 100 : 199;
    expect(await ask('score')).toMatchObject({ rows: 300, unchanged });
    expect(
      await sql(`SELECT count(*) AS n FROM gold.scores GROUP BY scored_at ORDER BY scored_at`),
    ).toEqual([{ n: unchanged }, { n: 300 - unchanged }]);
    expect(await ask('score')).toMatchObject({ rows: 300, unchanged: 300 });
    const scores = await sql(SCORES);
    expect(await ask('score', { rescore: true })).toMatchObject({ rows: 300, unchanged: 0 });
    expect(await sql(SCORES)).toEqual(scores);
  });
});
