import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { listedRows } from '../../src/learn/row-batches.ts';
import { relationOf } from '../../src/platforms/spark/connect/session.ts';
import type * as Home from '../../src/platforms/spark/learn/bring-home.ts';
import { transform } from '../../src/platforms/spark/learn/mllib.ts';
import { openPredictor } from '../../src/training/fitted-model.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { clientCases, openSpark } from './client-cases.ts';
import { SPARK, startSpark } from './cluster.ts';
import { modelCases } from './model-cases.ts';
import { tableCases } from './table-cases.ts';

const spies = vi.hoisted(() => ({ compared: [] as string[], mostRowsAtHome: Infinity }));

vi.mock('../../src/platforms/spark/learn/limits.ts', async (original) => ({
  ...(await original<object>()),
  get MOST_ROWS_AT_HOME() {
    return spies.mostRowsAtHome;
  },
}));

// Every fit, on a fold too, must predict its training rows here as Spark predicts those it was given.
vi.mock('../../src/platforms/spark/learn/bring-home.ts', async (original) => {
  const real = await original<typeof Home>();
  const bringHome: typeof real.bringHome = async (fit, dataset, rows) => {
    const model = await real.bringHome(fit, dataset, rows);
    if (spies.mostRowsAtHome < Infinity) return model;

    const here: number[] = [];
    await using predictor = await openPredictor(model);
    for await (const batch of listedRows(dataset.source, rows))
      here.push(...(await predictor.predict(batch)));
    const { spark, preparation, fitted, kind } = fit;
    const view = await spark.view(
      transform(relationOf(preparation.inputs), ...preparation.stages, fitted),
    );
    const task = model.objective.kind;
    const column = task === 'regression' ? 'prediction' : 'probability';
    const there = (await spark.rows<any>(`SELECT ${column} AS it FROM ${view}`)).flatMap(
      ({ it }) =>
        task === 'regression' ? it : [...it.toJSON().values].slice(Number(task === 'binary')),
    );
    const sorted = (values: number[]) => [...Float64Array.from(values).sort()];
    expect(sorted(here)).toEqual(sorted(there).map((value) => expect.closeTo(value, 9)));
    spies.compared.push(kind);
    return model;
  };
  return { ...real, bringHome };
});

/** The address of a server that is up already, which spares starting a cluster for each try. */
const { MEDALLION_TEST_SPARK: running } = process.env;

describeWith([SPARK, PYTHON], 'on a Spark cluster', () => {
  let cluster: Awaited<ReturnType<typeof startSpark>> | undefined;
  beforeAll(async () => {
    if (!running) cluster = await startSpark(scratchFolder(), { workers: 2 });
    vi.stubEnv('SPARK_REMOTE', running ?? cluster?.remote);
  });
  afterAll(() => cluster?.stop());

  test.skipIf(running)('both workers take part', async () => {
    await using spark = await openSpark();
    const folder = "java_method('java.lang.System', 'getProperty', if(id < 0, '', 'user.dir'))";
    const query = `SELECT DISTINCT regexp_extract(${folder}, 'worker-.', 0) AS worker FROM range(0, 8, 1, 8)`;
    await expect.poll(() => spark.rows(query), { timeout: 240_000 }).toHaveLength(2);
  });

  clientCases();
  tableCases();
  modelCases(spies);
});
