import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { Heap } from '../../src/learn/kernels/heap.ts';
import { ThreadPool } from '../../src/learn/threads/pool.ts';
import { createBinTable } from '../../src/learn/trees/bin-table.ts';
import { fitTrees } from '../../src/learn/trees/fit.ts';
import { predictBinned } from '../../src/learn/trees/predict.ts';
import {
  BINARY,
  binFor,
  fit,
  inputsOf,
  lossOf,
  mixedTable,
  OBJECTIVES,
  predict,
  range,
  REGRESSION,
  tableOf,
} from './tables.ts';

const ENSEMBLES = ['random_forest', 'gradient_boosting'] as const;
const small = mixedTable(3000, BINARY);

describe.each(ENSEMBLES)('%s', (learner) => {
  const params = { n_estimators: 4, max_depth: 7, subsample: 0.8, colsample: 0.8, seed: 3 };

  test.each(OBJECTIVES)(
    '$kind: one seed gives one model on any number of threads',
    async (objective) => {
      const table = mixedTable(80_000, objective);
      const alone = await fit(learner, table, params, 1);
      for (const threads of [2, 4])
        expect(await fit(learner, table, params, threads)).toEqual(alone);
    },
  );

  test('fits started together give what they give one by one, and seeds differ', async () => {
    await using data = await binFor(learner, small, {}, 2);
    const withSeed = (seed: number) =>
      fitTrees(learner, { ...params, seed }, data, inputsOf(small));
    const together = await Promise.all([0, 1, 2, 3, 4].map(withSeed));
    for (const [seed, model] of together.entries()) expect(await withSeed(seed)).toEqual(model);
    expect(together[0]).not.toEqual(together[1]);
  });

  test('an abort ends running and waiting fits, and the threads serve the next', async () => {
    await using data = await binFor(learner, small, {}, 2);
    const inputs = { ...inputsOf(small), signal: AbortSignal.timeout(500) };
    const endless = { n_estimators: 1e6, max_leaves: 2, learning_rate: 1e-6 };
    const fits = await Promise.allSettled(
      [1, 2, 3].map(() => fitTrees(learner, endless, data, inputs)),
    );
    expect(fits).toEqual(Array(3).fill({ status: 'rejected', reason: inputs.signal.reason }));
    expect((await fitTrees(learner, params, data, inputsOf(small))).trees).toHaveLength(4);
  });

  test('addresses above 2 GB, and bins kept only by rows, give the same model', async () => {
    await using low = await binFor(learner, small, {}, 2);
    const heap = await Heap.open();
    // Memory that is never touched costs nothing.
    heap.allocate({ filler: 2 ** 31 - 2 ** 20 });
    await using pool = new ThreadPool(heap, 2);
    heap.allocate({ filler: 2 ** 20 });
    const table = createBinTable(heap, low.bins, small.rows, 'rows');
    const { values } = heap.allocate({ values: 8 * small.rows }).at;
    small.columns.forEach((column, feature) => {
      heap.machine.f64(values, small.rows).set(column);
      heap.machine.kernels.binValues(table.columns, feature, values, small.rows, 0);
    });
    const high = { ...low, table, pool };
    const model = await fitTrees(learner, params, high, inputsOf(small));
    expect(table.columns).toBeGreaterThan(2 ** 31);
    expect(model).toEqual(await fitTrees(learner, params, low, inputsOf(small)));
    expect(await predictBinned(model, high, range(small.rows))).toEqual(
      await predict(model, small),
    );
  });
});

test('with room for only some histograms, the others are built again', async () => {
  const table = mixedTable(4000, REGRESSION);
  const params = { n_estimators: 2, max_leaves: 60, min_samples_leaf: 5 };
  await using data = await binFor('gradient_boosting', table);
  const cramped = { ...data, table: { ...data.table, histogramBytes: 2 ** 27 } };
  expect(await fitTrees('gradient_boosting', params, cramped, inputsOf(table))).toEqual(
    await fitTrees('gradient_boosting', params, data, inputsOf(table)),
  );
});

test('a feature may use every one of the 65,535 bins', async () => {
  const x = [...range(200_000)].map((row) => (row % 65_534) + 1);
  const table = tableOf({ x }, x);
  const model = await fit('decision_tree', table, { max_bins: 65_535 });
  expect(lossOf(await predict(model, table), table)).toBe(0);
});

test("an error in the caller's callback ends the fit with that error", async () => {
  await using data = await binFor('gradient_boosting', small);
  const onIteration = () => expect.unreachable('the disk is full');
  const fitting = fitTrees('gradient_boosting', {}, data, { ...inputsOf(small), onIteration });
  await expect(fitting).rejects.toThrow('the disk is full');
});

test('disposing of the data ends its fits', async () => {
  const data = await binFor('gradient_boosting', small);
  const fits = [1, 2].map(() =>
    fitTrees('gradient_boosting', { n_estimators: 1e6 }, data, inputsOf(small)),
  );
  const [outcomes] = await Promise.all([Promise.allSettled(fits), data[Symbol.asyncDispose]()]);
  expect(outcomes).toMatchObject(Array(2).fill({ reason: { reason: 'cancelled' } }));
});

test('workers keep a process alive while they work, and no longer', () => {
  const url = (file: string) => JSON.stringify(new URL(file, import.meta.url));
  const script = `
    import { fitTrees } from ${url('../../src/learn/trees/fit.ts')};
    import { BINARY, binFor, inputsOf, mixedTable } from ${url('./tables.ts')};
    const table = mixedTable(500, BINARY);
    const data = await binFor('random_forest', table, {}, 2);
    console.log(String((await fitTrees('random_forest', {}, data, inputsOf(table))).trees.length));`;
  const args = ['--input-type=module', '--eval', script];
  expect(execFileSync(process.execPath, args, { timeout: 60_000 }).toString().trim()).toBe('100');
});
