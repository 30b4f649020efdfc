import { afterAll, describe, expect, test } from 'vitest';
import type { IterationLoss } from '../../src/learn/trees/fit-inputs.ts';
import { fitTrees } from '../../src/learn/trees/fit.ts';
import { gainImportance } from '../../src/learn/trees/ensemble.ts';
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
  rowsOf,
  tableOf,
} from './tables.ts';

const table = mixedTable(1501, REGRESSION);
const data = await binFor('gradient_boosting', table);
afterAll(() => data[Symbol.asyncDispose]());
const boost = (params: object, inputs = {}) =>
  fitTrees('gradient_boosting', params, data, { ...inputsOf(table), ...inputs });
const oneStep = { n_estimators: 1, learning_rate: 1, min_samples_leaf: 1, max_leaves: 2 };

test.each(OBJECTIVES)('$kind: the losses reported are those of the model', async (objective) => {
  const rows = mixedTable(1501, objective);
  const losses: IterationLoss[] = [];
  const model = await boost(
    { n_estimators: 8, subsample: 0.6, colsample: 0.7, class_weight: 'balanced' },
    {
      ...inputsOf(rows),
      trainRows: range(1001),
      validRows: range(1300, 1001),
      watchRows: range(1501, 900),
      onIteration: (loss: IterationLoss) => losses.push(loss),
    },
  );
  const lossOn = async (start: number, end: number) => {
    const part = rowsOf(rows, start, end);
    return expect.closeTo(lossOf(await predict(model, part), part), 10);
  };
  expect(losses.map(({ iteration }) => iteration)).toEqual([...range(9, 1)]);
  expect(losses.at(-1)).toEqual({
    iteration: 8,
    train: await lossOn(0, 1001),
    valid: await lossOn(1001, 1300),
    watch: await lossOn(900, 1501),
  });
});

test('early stopping keeps the trees up to the best iteration', async () => {
  const valid: number[] = [];
  const model = await boost(
    { n_estimators: 500, learning_rate: 0.5, early_stopping_rounds: 5 },
    {
      trainRows: range(1000),
      validRows: range(1501, 1000),
      onIteration: (loss: IterationLoss) => valid.push(loss.valid!),
    },
  );
  expect(model.trees).toHaveLength(valid.indexOf(Math.min(...valid)) + 1);
  expect(valid).toHaveLength(model.trees.length + 5);
});

test('subsampling draws its shares of rows and features, anew for each tree', async () => {
  const model = await boost({ n_estimators: 20, subsample: 0.5, colsample: 0.2 });
  for (const tree of model.trees) {
    expect(tree.leafRows.reduce((sum, rows) => sum + rows)).toBe(751);
    expect(new Set(tree.feature).size).toBeLessThanOrEqual(3);
  }
  expect(gainImportance(model).filter((gain) => gain > 0).length).toBeGreaterThan(8);
});

test('the order in which rows are listed makes no difference', async () => {
  const params = { n_estimators: 3, subsample: 0.5 };
  expect(await boost(params, { trainRows: range(1501).reverse() })).toEqual(await boost(params));
});

test('a fit that diverges says so', async () => {
  await expect(boost({ learning_rate: 1e6 })).rejects.toThrow(/Lower `learning_rate`/);
});

test.each([NaN, Infinity, 1e31])('a target of %d is refused', async (target) => {
  const targets = table.targets.with(7, target);
  await expect(boost({}, { targets })).rejects.toThrow(`The target has the value ${target}`);
});

describe('missing values', () => {
  const x = [1, 1, 1, 2, 2, 2, NaN, NaN];
  test.each([
    ['with the low values', [0, 0, 0, 8, 8, 8, 0, 0]],
    ['with the high values', [0, 0, 0, 8, 8, 8, 8, 8]],
    ['alone', [0, 0, 0, 0, 0, 0, 8, 8]],
  ])('go %s if that is best', async (_, targets) => {
    const rows = tableOf({ x }, targets);
    expect([...(await predict(await fit('gradient_boosting', rows, oneStep), rows))]).toEqual(
      targets,
    );
  });

  test('follow most of the rows if training had none', async () => {
    const rows = tableOf({ x: [1, 1, 1, 2, 2, 2, 2, 2] }, [0, 0, 0, 8, 8, 8, 8, 8]);
    const model = await fit('gradient_boosting', rows, oneStep);
    expect([...(await predict(model, tableOf({ x: [NaN] }, [0])))]).toEqual([8]);
  });
});

test('a huge target does not drown the small ones', async () => {
  const x = [...range(900)].map((row) => row % 3);
  const rows = tableOf(
    { x },
    x.map((value) => [1e-3, 2e-3, 1e7][value]),
  );
  const model = await fit('gradient_boosting', rows, { n_estimators: 4, learning_rate: 1 });
  const [low, high] = await predict(model, rows);
  expect(high - low).toBeCloseTo(1e-3, 7);
});

test('too few rows for a split give the prior', async () => {
  const rows = tableOf({ x: [1, 2, 3, 4] }, [0, 0, 0, 1], BINARY);
  const model = await fit('gradient_boosting', rows);
  expect(model.trees).toHaveLength(1);
  expect((await predict(model, rows))[0]).toBeCloseTo(0.25, 12);
});
