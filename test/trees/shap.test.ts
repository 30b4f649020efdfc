import { expect, test } from 'vitest';
import { gaussLegendre } from '../../src/learn/trees/quadrature.ts';
import { treeShap } from '../../src/learn/trees/shap.ts';
import { fit, largestGap, plainScores, range, tableOf } from './tables.ts';

test.each([1, 2, 7, 60])('quadrature on %i points is exact', (size) => {
  const { points, weights } = gaussLegendre(size);
  for (let power = 0; power < 2 * size; power++) {
    const integral = points.reduce((sum, t, i) => sum + weights[i] * t ** power, 0);
    expect(integral).toBeCloseTo(1 / (power + 1), 13);
  }
});

test('two features that matter only together share the credit', async () => {
  const table = tableOf({ a: [0, 0, 1, 1], b: [0, 1, 0, 1], idle: [1, 1, 1, 1] }, [0, 0, 0, 80]);
  const contributions = treeShap(await fit('decision_tree', table), table);
  const expected = [-10, -10, 0, 20, -30, 10, 0, 20, 10, -30, 0, 20, 30, 30, 0, 20];
  expect(largestGap(contributions, expected)).toBeLessThan(1e-12);
});

test('contributions add up to the score on a path through 100 features', async () => {
  const rows = [...range(101)];
  const columns = rows.slice(1).map((own) => [`x${own}`, rows.map((row) => Number(row === own))]);
  const table = tableOf(Object.fromEntries(columns), rows);
  const model = await fit('decision_tree', table);
  const contributions = treeShap(model, table);
  for (const row of rows) {
    const total = contributions.subarray(101 * row, 101 * (row + 1)).reduce((a, b) => a + b);
    expect(total).toBeCloseTo(plainScores(model, table, row)[0], 9);
  }
});
