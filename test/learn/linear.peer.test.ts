import { beforeAll, expect, it } from 'vitest';
import { PYTHON, describeWith } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { fitRows, largestGap, linearParams, linearRows } from './linear-rows.ts';

const usual = (kind: string, params: object) => ({
  ...linearRows(kind, 500),
  params: linearParams(params),
});

const collinear = usual('regression', {});
collinear.columns[3] = collinear.columns[0].map((value) => 2 * value);

const CASES = Object.entries({
  'least squares': usual('regression', {}),
  'least squares on collinear columns': collinear,
  'least squares too wide for one pass': {
    ...linearRows('regression', 5200, 150),
    params: linearParams(),
  },
  ridge: usual('regression', { l2: 0.1 }),
  lasso: usual('regression', { l1: 0.06 }),
  'elastic net': usual('regression', { l1: 0.01, l2: 0.05 }),
  logistic: usual('binary', { l2: 1 / 500 }),
  'logistic with balanced classes': usual('binary', { l2: 0.01, class_weight: 'balanced' }),
  'logistic with L1': usual('binary', { l1: 0.02 }),
  multinomial: usual('multiclass', { l2: 1 / 500 }),
  'multinomial with both penalties': usual('multiclass', { l1: 0.01, l2: 0.01 }),
});

describeWith([PYTHON], "linear models beside scikit-learn's", () => {
  let answers;
  beforeAll(async () => {
    answers = await askPeer(
      'sklearn_linear.py',
      CASES.map(([, problem]) => problem),
    );
  });

  it.each(CASES.map(([name, problem], index) => [name, problem, index]))(
    '%s',
    async (_, problem, index) => {
      const { model, predicted } = await fitRows(problem);
      const slopes = model.terms.slice(0, -1).flatMap((term) => term.slopes);
      const expected = answers[index].slopes.flat();
      expect(largestGap(slopes, expected)).toBeLessThan(2e-5);
      expect(slopes.map((slope) => slope === 0)).toEqual(expected.map((slope) => slope === 0));
      expect(largestGap(predicted, answers[index].predicted)).toBeLessThan(2e-5);
    },
  );
});
