import { existsSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { OpenProject } from '../../src/engine/open-project.ts';
import { writeTable } from '../../src/lakehouse/delta/write.ts';
import { medallionJson } from '../support/cli.ts';
import { scratchProject } from '../support/engine.ts';
import { loansCsv } from './loans.ts';

const TREES = 'n_estimators: 2, max_depth: 3';
const PROJECT = `name: loans
tables:
  bronze.loans: { source: loans.csv }
  silver.rates:
    sql: |
      SELECT 'town ' || town AS town, TIMESTAMP '2024-01-15' + to_months(age::INT) AS since,
             ((town % 3 + age) / 8)::DECIMAL(3,3) AS rate
      FROM range(40) AS a(town), range(2) AS b(age)
    key: [town]
    timestamp: since
  gold.twice: { sql: 'FROM bronze.loans UNION ALL FROM bronze.loans WHERE id < 200' }
models:
  risk:
    table: bronze.loans
    task: classification
    target: bad
    key: [id]
    exclude: [month, loss, tier]
    learners:
      forest: { use: "spark:random_forest", ${TREES}, class_weight: balanced }
      boost: { use: "spark:gradient_boosting", ${TREES} }
      logit: { use: "spark:linear", l2: [0.01, 50] }
    search: { folds: 2 }
    split: { group: town }
    calibrate: true
    threshold: f1
    gates: [auc > 0.8]
    promote: auto
    score: { where: '"month" >= 202402', bands: true }
    monitor: { period: month, min_rows: 10 }
  loss:
    table: gold.twice
    lookups: [{ table: silver.rates, as_of: signed at }]
    task: regression
    target: loss
    exclude: [id, bad, tier]
    where: lower(town) != 'town 3'
    learners:
      ridge: { use: "spark:linear", l2: 0.1 }
      home: { use: linear, l2: 0.1 }
    search: { folds: 2 }
  fee:
    table: bronze.loans
    task: regression
    target: loss
    features: [amount, town]
    refit: true
    learners: { trees: { use: "spark:random_forest", ${TREES}, colsample: 0.5 } }
  tier:
    table: bronze.loans
    task: classification
    target: tier
    key: [id]
    exclude: [month, bad, loss]
    split: { time: signed at, gap: 2 }
    learners: { tree: { use: "spark:decision_tree" } }
`;

async function withoutSpark<T>(work: () => Promise<T>): Promise<T> {
  const remote = process.env.SPARK_REMOTE;
  vi.stubEnv('SPARK_REMOTE', '');
  return work().finally(() => vi.stubEnv('SPARK_REMOTE', remote));
}

/** The same value, with every fraction allowed to differ from the given digit on. */
function nearly(value: any, digits: number): any {
  if (typeof value === 'number') return expect.closeTo(value, digits);
  if (Array.isArray(value)) return value.map((each) => nearly(each, digits));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key, nearly(each, digits)]),
  );
}

/** `spies` has each fit whose predictions here were compared with Spark's, and the limit on rows. */
export const modelCases = (spies: { compared: string[]; mostRowsAtHome: number }) =>
  describe('spark: learners', () => {
    const project = scratchProject({ 'medallion.yaml': PROJECT, 'loans.csv': loansCsv(600) });
    const saved = path.join(project.folder, 'lakehouse', 'gold', '_spark_models');
    const train = async (model: string) => {
      spies.compared.length = 0;
      return project.ask('models/train', { model });
    };
    const scoresOf = (table: string) =>
      project.sql(`SELECT * EXCLUDE (scored_at) FROM ${table} ORDER BY ALL`);

    async function expectSameScores(model: string, where?: string) {
      const there = await medallionJson(
        project.folder,
        'score',
        model,
        ...(where ? ['--where', where] : []),
      );
      const into = `gold.${model}_here`;
      const here = await withoutSpark(() => project.ask('models/score', { model, where, into }));
      expect(there.rows).toBe(here.rows);
      expect(await scoresOf(there.table)).toEqual(nearly(await scoresOf(into), 9));
      const [commit] = await project.ask('tables/history', { table: there.table });
      expect(commit.engine).toMatch(/Apache-Spark/);
      return there;
    }

    async function expectSameDrift(model: string, where?: string) {
      project.warnings.length = 0;
      const there = await project.ask('models/drift', { model, where });
      expect(project.warnings.join()).not.toContain('on this machine');
      const here = await withoutSpark(() => project.ask('models/drift', { model, where }));
      expect(project.warnings.join()).toContain('on this machine');
      const { status, rows, score, features, performance, periods } = here;
      expect(there).toMatchObject({ status, rows, ...nearly({ score, features }, 9) });
      expect(there).toMatchObject(nearly({ performance, periods }, 3));
      return there;
    }

    test('search by cross-validation, and come home predicting what Spark predicts', async () => {
      const { best, runs } = await train('risk');
      expect(new Set(spies.compared)).toEqual(
        new Set(['random_forest', 'gradient_boosting', 'linear']),
      );
      expect(runs.map(({ name }) => name)).toEqual(['forest', 'boost', 'logit 1', 'logit 2']);
      expect(runs[2].metrics.cv_log_loss).toBeLessThan(runs[3].metrics.cv_log_loss);
      expect(best.metrics.auc).toBeGreaterThan(0.8);
      expect(readdirSync(saved)).toHaveLength(1);
    });

    test('need no cluster for gates, SHAP and export', () =>
      withoutSpark(async () => {
        expect(await project.ask('models/promote', { model: 'risk' })).toMatchObject({
          passed: true,
        });
        const { rows, scale } = await project.ask('models/explain', { model: 'risk', rows: 5 });
        for (const { output, prediction } of rows) {
          expect(scale === 'log_odds' ? 1 / (1 + Math.exp(-output)) : output).toBeCloseTo(
            prediction,
            9,
          );
        }
        await medallionJson(project.folder, 'export', 'risk', '--out', 'exported');
        expect(existsSync(path.join(project.folder, 'exported', 'MLmodel'))).toBe(true);
      }));

    test('score on the cluster in a later process, and replace only the rows scored again', async () => {
      expect(await expectSameScores('risk')).toMatchObject({ rows: 400, version: 0 });
      await expectSameScores('risk', 'month = 202403 AND id < 100');
      expect(await scoresOf('gold.risk_scores')).toHaveLength(400);
    });

    test('keep, replace and archive the same scores on the cluster as on this machine', async () => {
      // Another version gave these before any outcome was known, but for the second month's odd ids.
      const known = 'month = 202403 AND id % 2 = 1';
      const issued = `SELECT * REPLACE (7::BIGINT AS model_version, if(${known}, actual, NULL) AS actual,
                                        if(${known}, error, NULL) AS error)`;
      using open = new OpenProject(project.folder);
      using session = await open.lakehouse.session();
      const { sql } = await open.lakehouse.read(session, 'gold.risk_here');
      for (const name of ['gold.there', 'gold.here']) {
        const layout = { mode: 'overwrite', partitionBy: ['month'] } as const;
        await writeTable(session, open.lakehouse.table(name), `${issued} FROM (${sql})`, layout);
      }
      const untimed = (table: string) =>
        project.sql(`SELECT COLUMNS(name -> name NOT LIKE '%_at') FROM ${table} ORDER BY ALL`);

      for (const [request, counts] of [
        [{ version: 1 }, { kept: 300, replaced: 100 }],
        [{ rescore: true }, { kept: 0, replaced: 300 }],
      ]) {
        const score = (into: string) =>
          project.ask('models/score', { model: 'risk', into, ...request });
        expect(await score('gold.there')).toMatchObject(counts!);
        expect(await withoutSpark(() => score('gold.here'))).toMatchObject(counts!);
        for (const suffix of ['', '__replaced']) {
          const here = await untimed(`gold.here${suffix}`);
          expect(await untimed(`gold.there${suffix}`)).toEqual(nearly(here, 9));
        }
      }
    });

    test('check drift on the cluster, with the figures that this machine finds', async () => {
      const { periods, performance } = await expectSameDrift('risk');
      expect(periods).toHaveLength(2);
      expect(Object.keys(performance.actual)).toEqual(expect.arrayContaining(['pr_auc', 'brier']));
    });

    test('share their folds with a local learner, over lookups and repeated rows', async () => {
      const { runs } = await train('loss');
      expect(spies.compared).toContain('linear');
      const [ridge, home] = runs.map(({ metrics }) => metrics.cv_rmse);
      expect(ridge / home).toBeCloseTo(1, 1);
    });

    test('bring home trees that predict a number, as tested and as fitted again', async () => {
      await train('fee');
      expect(spies.compared).toEqual(['random_forest', 'random_forest']);
      project.replace(
        'medallion.yaml',
        'trees: { use: "spark:random_forest',
        'trees: { use: "spark:gradient_boosting',
      );
      await train('fee');
      expect(spies.compared).toEqual(['gradient_boosting', 'gradient_boosting']);
    });

    test('learn from every row of a large table, of which only a sample is read here', async () => {
      project.write({
        'medallion.yaml': PROJECT.replace(
          / {6}home:.*?folds: 2 }/s,
          '    split: { test_where: month = 202403 }',
        ),
      });
      spies.mostRowsAtHome = 300;
      const { best, warnings } = await train('loss').finally(
        () => (spies.mostRowsAtHome = Infinity),
      );
      expect(warnings.join()).toContain('gold.loss_sample');
      const count = async (from: string) =>
        (await project.sql(`SELECT count(*) AS n FROM ${from}`))[0].n;
      expect(await count('gold.loss_sample')).toBeLessThan(360);
      const all = await count("gold.twice WHERE town != 'town 3' AND month != 202403");
      const runs = await medallionJson(project.folder, 'runs');
      const { tags } = runs.find(({ run_id }) => run_id === best.run_id);
      expect(tags['medallion.fitted_on']).toBe(`${all} rows on Spark`);

      expect(await project.ask('models/promote', { model: 'loss' })).toMatchObject({
        passed: true,
      });
      await expectSameDrift('loss');
    });

    test('take several classes and a split by time', async () => {
      await train('tier');
      await project.ask('models/promote', { model: 'tier' });
      await expectSameScores('tier', 'id < 300');
      await expectSameScores('tier', 'id BETWEEN 200 AND 400');
      await expectSameDrift('tier');

      project.replace('medallion.yaml', 'spark:decision_tree', 'spark:linear');
      await train('tier');
      expect(spies.compared).toEqual(['linear']);
      project.replace(
        'medallion.yaml',
        'tree: { use: "spark:linear',
        'tree: { use: "spark:gradient_boosting',
      );
      await expect(train('tier')).rejects.toThrow(/boosting takes two classes, and "tier" has 3/);
    });

    test('refuse a condition that means something else to Spark', async () => {
      const scoring = project.ask('models/score', { model: 'tier', where: 'log(id + 1) > 2' });
      await expect(scoring).rejects.toThrow(/picks 500 rows here but 593 on Spark/);
    });

    test("score here once MLlib's copy is gone", async () => {
      rmSync(saved, { recursive: true });
      expect(await project.ask('models/score', { model: 'tier' })).toMatchObject({ rows: 600 });
      expect(project.warnings.at(-1)).toContain('is not in this lakehouse');
    });
  });
