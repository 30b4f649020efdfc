import { describe, expect, it } from 'vitest';
import { linearShap, predictLinear } from '../../src/learn/linear/model.ts';
import { measure } from '../../src/learn/metrics/measure.ts';
import { OBJECTIVES, fitRows, largestGap, linearParams, linearRows } from './linear-rows.ts';

const numeric = (count: number) =>
  Array.from({ length: count }, (_, i) => ({ name: `x${i}`, kind: 'numeric' }));
const line = Array.from({ length: 40 }, (_, i) => i);

describe('linear models', () => {
  it('recover a line from copied, constant and empty columns', async () => {
    const targets = line.map((x) => 3 * x + 7);
    const { model, predicted } = await fitRows({
      objective: OBJECTIVES.regression,
      features: numeric(4),
      columns: [line, line, line.map(() => 0.1), line.map(() => NaN)],
      targets,
      params: linearParams(),
    });
    expect(largestGap(predicted, targets)).toBeLessThan(1e-6);
    expect(
      largestGap(
        model.terms.flatMap((term) => term.slopes),
        [1.5, 1.5, 0, 0],
      ),
    ).toBeLessThan(1e-6);
  });

  it('stay finite on separable classes with no penalty', async () => {
    const targets = line.map((x) => Number(x >= 25));
    const problem = {
      objective: OBJECTIVES.binary,
      features: numeric(1),
      columns: [line],
      targets,
    };
    const { model, predicted } = await fitRows({ ...problem, params: linearParams() });
    expect(model.terms[0].slopes[0]).toSatisfy(Number.isFinite);
    expect(largestGap(predicted, targets)).toBeLessThan(1e-6);
  });

  it('report a falling loss that ends at the log loss', async () => {
    const problem = { ...linearRows('multiclass', 300), params: linearParams() };
    const curve = [];
    const { predicted } = await fitRows(problem, { onIteration: ({ train }) => curve.push(train) });
    expect(curve.length).toBeGreaterThan(3);
    expect(curve).toEqual(curve.toSorted((a, b) => b - a));
    const metrics = measure(
      problem.objective,
      Float64Array.from(problem.targets),
      Float64Array.from(predicted),
    );
    expect(curve.at(-1)).toBeCloseTo(metrics.log_loss, 9);
  });

  it('give as SHAP the mean change from replacing one value by those of the training rows', async () => {
    const { model, batch, predicted } = await fitRows({
      ...linearRows('regression', 60),
      params: linearParams(),
    });
    const mean = (values) => values.reduce((a, b) => a + b) / values.length;
    const shap = linearShap(model, batch);
    const width = batch.columns.length + 1;
    for (let row = 0; row < 20; row++) {
      const expected = batch.columns.map((_, varied) => {
        const columns = batch.columns.map((column, i) =>
          i === varied ? column : column.map(() => column[row]),
        );
        return predicted[row] - mean(predictLinear(model, { rows: 60, columns }));
      });
      // One column is near 1.7e9, where a double holds its mean only to 2e-7.
      expect(largestGap([...expected, mean(predicted)], shap.subarray(row * width))).toBeLessThan(
        1e-8,
      );
    }
  });
});
