import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitTrees } from '../../src/learn/trees/fit.ts';
import { predictBinned, treePredictor } from '../../src/learn/trees/predict.ts';
import {
  binFor,
  fit,
  inputsOf,
  largestGap,
  LEARNERS,
  mixedTable,
  MULTICLASS,
  plainPredictions,
  predict,
  REGRESSION,
  rowsOf,
  tableOf,
} from './tables.ts';

test.each(LEARNERS)('%s: binned, raw and stored predictions agree', async (learner) => {
  const table = mixedTable(1000, MULTICLASS);
  await using data = await binFor(learner, table);
  const model = await fitTrees(learner, { n_estimators: 5 }, data, inputsOf(table));
  const expected = plainPredictions(model, table);
  const rows = Uint32Array.of(9, 2, 9, 999);
  const picked = [...rows].flatMap((row) => expected.slice(4 * row, 4 * row + 4));
  expect(largestGap(await predictBinned(model, data, rows), picked)).toBeLessThan(1e-12);
  const stored = JSON.parse(JSON.stringify(model));
  expect(largestGap(await predict(stored, table), expected)).toBeLessThan(1e-12);
});

test.each(LEARNERS)('%s: a row alone gets what it gets in a batch', async (learner) => {
  const table = mixedTable(300, REGRESSION);
  await using predictor = await treePredictor(await fit(learner, table, { n_estimators: 5 }));
  const together = await predictor.predict(rowsOf(table, 0, 300));
  for (const [row, expected] of together.entries()) {
    expect([...(await predictor.predict(rowsOf(table, row, row + 1)))]).toEqual([expected]);
  }
});

test('batches of any size, asked for at once, each get their own answers', async () => {
  const table = mixedTable(40_000, REGRESSION);
  const model = await fit('gradient_boosting', rowsOf(table, 0, 3000), { n_estimators: 12 });
  const expected = plainPredictions(model, table);
  await using predictor = await treePredictor(model, { threads: 2 });
  const ranges = [
    [0, 40_000],
    [5, 5],
    [7, 8],
    [100, 30_001],
    [20, 29],
  ];
  const answers = ranges.map(([start, end]) => predictor.predict(rowsOf(table, start, end)));
  for (const [i, answer] of (await Promise.all(answers)).entries()) {
    expect(largestGap(answer, expected.slice(...ranges[i]))).toBe(0);
  }
});

test('extreme values take the turns that the thresholds say', async () => {
  const odd = fc.constantFrom(NaN, Infinity, -Infinity, 0, -0, Number.MAX_VALUE, -Number.MAX_VALUE);
  const column = fc.array(fc.oneof(odd, fc.double(), fc.nat(3)), { minLength: 40, maxLength: 40 });
  const holds = fc.asyncProperty(column, column, async (x, unseen) => {
    const table = tableOf(
      { x },
      x.map((_, row) => row % 7),
    );
    await using data = await binFor('decision_tree', table);
    const model = await fitTrees('decision_tree', {}, data, inputsOf(table));
    const binned = await predictBinned(model, data, inputsOf(table).trainRows);
    expect([...binned]).toEqual(plainPredictions(model, table));
    const other = tableOf({ x: unseen }, table.targets);
    expect([...(await predict(model, other))]).toEqual(plainPredictions(model, other));
  });
  await fc.assert(holds, { seed: 1, numRuns: 6 });
});
