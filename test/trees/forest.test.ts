import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import { gainImportance, type Tree } from '../../src/learn/trees/ensemble.ts';
import { fitTrees } from '../../src/learn/trees/fit.ts';
import { predictBinned } from '../../src/learn/trees/predict.ts';
import {
  BINARY,
  binFor,
  fit,
  inputsOf,
  largestGap,
  mixedTable,
  MULTICLASS,
  OBJECTIVES,
  predict,
  range,
  REGRESSION,
  tableOf,
} from './tables.ts';

const table = mixedTable(800, REGRESSION);
const data = await binFor('random_forest', table);
afterAll(() => data[Symbol.asyncDispose]());

const depthOf = (tree: Tree, node = 0): number =>
  node < 0 ? 0 : 1 + Math.max(depthOf(tree, tree.left[node]), depthOf(tree, tree.right[node]));

test.each(OBJECTIVES)('$kind: a tree with no limits learns every row', async (objective) => {
  const rows = mixedTable(800, objective);
  const model = await fitTrees('decision_tree', {}, data, inputsOf(rows));
  const expected = [...rows.targets].flatMap((target) =>
    objective === MULTICLASS ? [0, 1, 2, 3].map((k) => Number(k === target)) : target,
  );
  expect(largestGap(await predictBinned(model, data, range(800)), expected)).toBeLessThan(1e-12);
});

test('every tree keeps to its limits', async () => {
  const limits = fc.record({
    max_depth: fc.integer({ min: 1, max: 12 }),
    max_leaves: fc.integer({ min: 2, max: 200 }),
    min_samples_leaf: fc.integer({ min: 1, max: 40 }),
    seed: fc.integer(),
  });
  const holds = fc.asyncProperty(limits, async (params) => {
    const model = await fitTrees(
      'random_forest',
      { ...params, n_estimators: 2 },
      data,
      inputsOf(table),
    );
    for (const tree of model.trees) {
      expect(depthOf(tree)).toBeLessThanOrEqual(params.max_depth);
      expect(tree.leafRows.length).toBeLessThanOrEqual(params.max_leaves);
      expect(Math.min(...tree.leafRows)).toBeGreaterThanOrEqual(params.min_samples_leaf);
    }
  });
  await fc.assert(holds, { seed: 1, numRuns: 30 });
});

test('a bootstrap sample holds about 63% of the rows', async () => {
  const { trees } = await fitTrees('random_forest', { max_depth: 1 }, data, inputsOf(table));
  const rows = trees.flatMap((tree) => tree.leafRows).reduce((sum, count) => sum + count);
  expect(rows / 100 / 800).toBeCloseTo(1 - 1 / Math.E, 2);
});

test.each(['decision_tree', 'random_forest'] as const)('%s balances classes', async (learner) => {
  const rows = tableOf(
    { x: Array(500).fill(1) },
    [...range(500)].map((row) => +(row < 10)),
    BINARY,
  );
  const model = await fit(learner, rows, { class_weight: 'balanced' });
  expect((await predict(model, rows))[0]).toBeCloseTo(0.5, 2);
});

test('one split groups scattered categories, and an unseen one goes with the rest', async () => {
  const codes = [...range(6000)].map((row) => row % 300);
  const rows = tableOf(
    { code: codes },
    codes.map((code) => (code % 29 === 0 ? 5 : 1)),
  );
  const model = await fit('decision_tree', rows, { max_depth: 1 });
  const asked = tableOf({ code: [0, 290, 291, 5000, NaN] }, Array(5).fill(0));
  expect([...(await predict(model, asked))]).toEqual([5, 5, 1, 1, 1]);
});

test('hundreds of meaningless categories do not crowd out a weak signal', async () => {
  const random = seededRandom(1);
  const x = [...range(6000)].map(random);
  const code = x.map(() => Math.floor(300 * random()));
  const rows = tableOf(
    { x, code },
    x.map((value) => value / 10 + random()),
  );
  const [signal, noise] = gainImportance(await fit('decision_tree', rows, { max_depth: 1 }));
  expect(signal).toBeGreaterThan(0);
  expect(noise).toBe(0);
});

test('a split with no gain is taken, since the next may have one', async () => {
  const rows = tableOf({ a: [0, 0, 1, 1], b: [0, 1, 0, 1] }, [0, 1, 1, 0], BINARY);
  expect([...(await predict(await fit('decision_tree', rows), rows))]).toEqual([0, 1, 1, 0]);
});
