import { normal, seededRandom } from '../../src/core/random.ts';
import { fitLinear } from '../../src/learn/linear/fit.ts';
import { predictLinear } from '../../src/learn/linear/model.ts';

export const OBJECTIVES = {
  regression: { kind: 'regression' },
  binary: { kind: 'binary' },
  multiclass: { kind: 'multiclass', classes: 3 },
};

/** Correlated numbers on unlike scales, one with gaps, `idle` that matter little, and a category. */
export function linearRows(kind: string, rows: number, idle = 1) {
  const random = seededRandom(rows);
  const draw = (value: (row: number) => number) =>
    Array.from({ length: rows }, (_, row) => value(row));
  const a = draw(() => normal(random));
  const b = draw((row) => 1.7e9 + 100 * (a[row] + normal(random) / 2));
  const gappy = draw(() => (random() < 0.2 ? NaN : random()));
  const others = Array.from({ length: idle }, () => draw(() => normal(random)));
  const codes = draw(() => Math.floor(4 * random() ** 2));
  const scores = draw(
    (row) =>
      a[row] - (b[row] - 1.7e9) / 200 + (gappy[row] || -1) + (codes[row] % 2) + normal(random),
  );
  const toTarget = {
    regression: (score) => 500 + score,
    binary: (score) => Number(score > 1.2),
    multiclass: (score) => Number(score > 0) + Number(score > 1.2),
  }[kind];
  const numbers = [a, b, gappy, ...others];
  return {
    objective: OBJECTIVES[kind],
    features: [
      ...numbers.map((_, i) => ({ name: `x${i}`, kind: 'numeric' })),
      { name: 'group', kind: 'categorical', categories: 4 },
    ],
    columns: [...numbers, codes],
    targets: scores.map(toTarget),
  };
}

export const linearParams = (given = {}) => ({
  l1: 0,
  l2: 0,
  max_iter: 200,
  class_weight: null,
  ...given,
});

export async function fitRows({ objective, features, columns, targets, params }, options = {}) {
  const batch = {
    rows: targets.length,
    columns: columns.map((column) => Float64Array.from(column)),
  };
  const source = {
    features,
    rows: batch.rows,
    async *batches() {
      yield batch;
    },
  };
  const model = await fitLinear(params, source, {
    objective,
    targets: Float64Array.from(targets),
    trainRows: Uint32Array.from(targets.keys()),
    ...options,
  });
  return { model, batch, predicted: [...predictLinear(model, batch)] };
}

export const largestGap = (a: number[], b: number[]) =>
  a.reduce((gap, value, i) => Math.max(gap, Math.abs(value - b[i])), 0);
