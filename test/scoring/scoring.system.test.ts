import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { scratchProject } from '../support/engine.ts';
import { customers, FEATURES } from '../training/workshop.ts';

const CHURN = { task: 'classification', target: 'churn' };
const AMOUNT = { task: 'regression', target: 'y' };
const ROWS = `SELECT *, id // 1000 AS month FROM (${customers(5000)})`;

/** Months 0 and 1 train the model "m", month 2 tests it, and months 3 and 4 come later. */
async function promoted(settings: object, sql = ROWS) {
  const model = {
    table: 'gold.rows',
    where: 'month < 3',
    key: ['id'],
    features: FEATURES,
    split: { test_where: 'month = 2' },
    learners: { linear: {} },
    ...settings,
  };
  const files = (changes = {}) => ({
    'medallion.yaml': stringify({
      name: 'test',
      tables: { 'gold.rows': { sql } },
      models: { m: { ...model, ...changes } },
    }),
  });
  const project = scratchProject(files());
  const ask = (method: string, params = {}) =>
    project.ask(`models/${method}`, { model: 'm', ...params });
  await ask('train');
  await ask('promote');
  return { project, ask, sql: project.sql, change: (changes) => project.write(files(changes)) };
}

describe('scoring', () => {
  test('goes by stage, alias or version, from a flag or the project file', async () => {
    const { project, ask, sql, change } = await promoted(AMOUNT);
    await ask('train');
    await ask('edit', { alias: 'challenger', version: 2 });
    const used = async (choice) => (await ask('score', choice)).model_version;
    expect(await used({ stage: 'staging' })).toBe(2);
    expect(await used({ version: 1, where: 'month = 4' })).toBe(1);
    expect(await used({ alias: 'challenger', into: 'gold.trial' })).toBe(2);
    expect(
      await sql(
        'SELECT model_version AS v, count(*) AS n FROM gold.m_scores GROUP BY 1 ORDER BY 1',
      ),
    ).toEqual([
      { v: 1, n: 1000 },
      { v: 2, n: 4000 },
    ]);

    await expect(used({ alias: 'champion' })).rejects.toThrow('medallion alias m champion');
    await expect(used({ stage: 'Archived' })).rejects.toThrow('no version in Archived');
    await expect(used({ version: 1, alias: 'a' })).rejects.toThrow('only one of');
    await expect(used({ into: 'gold.rows' })).rejects.toThrow('Another step');
    await expect(used({ where: 'random() < 0.5' })).rejects.toThrow('random()');
    change({ serve: {} });
    await expect(used({ into: 'gold.m_predictions' })).rejects.toThrow('Another step');

    change({ score: { alias: 'challenger' } });
    expect((await project.ask('pipeline/run')).scores).toMatchObject([{ model_version: 2 }]);
    expect((await project.ask('pipeline/run')).scores).toMatchObject([{ skipped: true }]);
  });

  test('bands part the test rows into fifths, and keep their edges for other rows', async () => {
    const { ask, sql, change } = await promoted(CHURN);
    change({ score: { bands: true } });
    await ask('score', { where: 'month = 2' });
    const bands = 'SELECT risk_band, count(*) AS n, max(probability) AS top FROM gold.m_scores';
    const fifths = await sql(`${bands} GROUP BY 1 ORDER BY top`);
    expect(fifths).toMatchObject([...'ABCDE'].map((risk_band) => ({ risk_band, n: 200 })));

    await ask('score', { where: 'month > 2 AND x > 0.9' });
    const risky = await sql(`${bands} WHERE id >= 3000 GROUP BY 1 ORDER BY n DESC`);
    expect(risky[0].risk_band).toBe('E');
    expect(
      await sql(`SELECT count(*) AS n FROM gold.m_scores JOIN gold.rows USING (id)
                 WHERE abs(credit_score - 1000 * (1 - probability)) > 0.5 OR actual != churn
                    OR error != (prediction != churn)::INT`),
    ).toEqual([{ n: 0 }]);
    const { groups } = await ask('errors', { by: 'risk_band' });
    const rates = groups.map(({ metrics }) => metrics.positive_rate);
    expect(rates).toEqual(rates.toSorted((a, b) => a - b));
    expect(rates).toHaveLength(5);
  });

  test('errors are added and summarised only where the target is known', async () => {
    const late = `SELECT * REPLACE (CASE month WHEN 3 THEN 'NaN' WHEN 4 THEN NULL ELSE y END AS y),
                         'c' || id % 150 AS code FROM (${ROWS})`;
    const { ask, sql, change } = await promoted(AMOUNT, late);
    await ask('score');
    expect(await sql('SELECT count(*) AS n, count(error) AS known FROM gold.m_scores')).toEqual([
      { n: 5000, known: 3000 },
    ]);
    const expected = await sql(`
      SELECT city, count(*) AS n, avg(prediction - y) AS bias, sqrt(avg((prediction - y) ** 2)) AS rmse
      FROM gold.m_scores JOIN gold.rows USING (id) WHERE month = 2 GROUP BY 1 ORDER BY 1`);
    const groups = async (by, where?) => (await ask('errors', { by, where })).groups;
    expect(await groups('CITY')).toMatchObject(
      expected.map(({ city, n, bias, rmse }) => ({
        value: city,
        rows: n,
        metrics: { mean_error: expect.closeTo(bias, 9), rmse: expect.closeTo(rmse, 9) },
      })),
    );
    expect((await groups('id')).slice(0, 2)).toMatchObject([
      { value: '2000 to 2099', rows: 100 },
      { value: '2100 to 2199', rows: 100 },
    ]);
    expect((await groups('patchy')).at(-1)).toMatchObject({ value: null, rows: 143 });
    expect((await groups('code')).slice(99)).toMatchObject([
      { value: '(other)', rows: 1000 - 99 * 7 },
    ]);
    await expect(groups('cty')).rejects.toThrow('Did you mean "city"');
    await expect(groups('city', 'month > 2')).rejects.toThrow('has a known "y"');

    change({ score: { bands: true } });
    await expect(ask('score')).rejects.toThrow('"bands" needs a model with two classes');
  });

  test('many periods, a null one too, are written and replaced in one commit each', async () => {
    const weekly = `SELECT *, nullif(id % 70, 0) AS week FROM (${ROWS})`;
    const { ask, sql } = await promoted({ ...AMOUNT, monitor: { period: 'week' } }, weekly);
    const counts = 'SELECT count(*) AS n, count(DISTINCT id) AS ids FROM gold.m_scores';
    expect((await ask('score')).version).toBe(0);
    expect(await sql(counts)).toEqual([{ n: 5000, ids: 5000 }]);
    expect((await ask('score', { where: 'id < 40' })).version).toBe(1);
    expect(await sql(counts)).toEqual([{ n: 5000, ids: 5000 }]);
  });

  test('each row of many batches keeps its own key, of whatever type', async () => {
    const many = `SELECT *, id // 1000 AS month, if(id = 9, NULL, 'customer number ' || id) AS name,
                         [id] AS list FROM (${customers(70_000)})`;
    const settings = { task: 'classification', target: 'tier', key: ['name', 'list'] };
    const { ask, sql } = await promoted({ ...settings, features: ['y'] }, many);
    await ask('score');
    await ask('score', { where: 'id < 10' });
    expect(
      await sql(`SELECT count(*) AS n, count_if(y > 6.5 AND prediction != 'high') AS wrong
                 FROM gold.m_scores AS s JOIN gold.rows AS r
                 ON s.list = r.list AND s.name IS NOT DISTINCT FROM r.name`),
    ).toEqual([{ n: 70_000, wrong: 0 }]);
  });
});

describe('gates on a later period', () => {
  const shifted = `SELECT * REPLACE (CASE month WHEN 3 THEN y + 5 WHEN 4 THEN NULL ELSE y END AS y)
                   FROM (${ROWS})`;

  test('judge both versions and the baseline on those rows', async () => {
    const { project, ask, sql, change } = await promoted(AMOUNT, shifted);
    await ask('train');
    const gates = ['rmse < 1', 'rmse <= production.rmse', 'baseline_rmse > 0', 'train_rmse < 1'];
    change({ gates, validate: { where: 'month = 3' } });
    const { checks, metrics, judged_on, promoted: moved } = await ask('promote');
    expect(checks.map(({ status }) => status).join()).toBe('PASS,PASS,FAIL,PASS,PASS,PASS');
    expect([moved, judged_on.rows, Math.round(metrics.rmse)]).toEqual([false, 1000, 5]);
    const [{ naive }] = await sql(`
      SELECT sqrt(avg((y - (SELECT avg(y) FROM gold.rows WHERE month < 2)) ** 2)) AS naive
      FROM gold.rows WHERE month = 3`);
    expect(parseFloat(checks[4].detail)).toBeCloseTo(naive, 4);
    expect(project.warnings).toEqual([]);

    change({ gates, validate: { where: 'month = 4' } });
    expect((await ask('validate')).checks.slice(1, 3)).toMatchObject([
      { status: 'FAIL', detail: '0 in gold.rows where month = 4.' },
      { status: 'FAIL', detail: expect.stringContaining('no metric "rmse"') },
    ]);

    change({ validate: { where: 'month = 1' } });
    expect(await ask('validate')).toMatchObject({ passed: false, rows: 0, learned_rows: 1000 });
    change({ validate: { where: 'month IN (1, 3)' } });
    const mixed = await ask('validate');
    expect(mixed).toMatchObject({
      metrics: { rmse: expect.closeTo(metrics.rmse, 9) },
      rows: 1000,
      learned_rows: 1000,
    });
    expect(mixed.findings).toContainEqual(expect.objectContaining({ kind: 'seen_rows' }));
  });
});
