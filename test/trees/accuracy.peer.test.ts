import { beforeAll, expect, test } from 'vitest';
import { measure } from '../../src/learn/metrics/measure.ts';
import type { TreeLearner } from '../../src/learn/trees/params.ts';
import { describeWith, PYTHON, SHARED, sharedPath } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { BINARY, fit, predict, range, REGRESSION, type Table, tableOf } from './tables.ts';

function pick(table: Table, rows: number[]): Table {
  const of = (values: Float64Array) => Float64Array.from(rows, (row) => values[row]);
  return {
    ...table,
    rows: rows.length,
    columns: table.columns.map(of),
    targets: of(table.targets),
  };
}

/** Our metric and the peer's on the same test rows, each averaged over the peer's splits. */
async function scoreBoth(learner: TreeLearner, params: object, answer: any) {
  const { classes, splits } = answer;
  const columns = Object.entries<(number | null)[]>(answer.columns).map(([name, values]) => [
    name,
    values.map((value) => value ?? NaN),
  ]);
  const objective =
    classes > 2 ? { kind: 'multiclass' as const, classes } : classes ? BINARY : REGRESSION;
  const table = tableOf(Object.fromEntries(columns), answer.targets, objective);
  const metric = { regression: 'rmse', binary: 'auc', multiclass: 'accuracy' }[objective.kind];
  const scores = { metric, ours: 0, theirs: 0 };
  for (const [seed, { train, predictions }] of splits.entries()) {
    const trained = new Set(train);
    const test = pick(
      table,
      [...range(table.rows)].filter((row) => !trained.has(row)),
    );
    const model = await fit(learner, pick(table, train), { ...params, seed }, 2);
    const score = (values: Float64Array) =>
      measure(objective, test.targets, values)[metric] / splits.length;
    scores.ours += score(await predict(model, test));
    scores.theirs += score(Float64Array.from(predictions));
  }
  return scores;
}

type Case = [learner: TreeLearner, data: string, seeds: number, params: object];

function compare(cases: Case[]) {
  let answers: any[];
  beforeAll(async () => {
    const folder = sharedPath('data');
    const questions = cases.map(([learner, data, seeds, params]) => ({
      learner,
      data,
      seeds,
      params,
      folder,
    }));
    answers = await askPeer('tree_accuracy.py', questions);
  });

  test.each(cases.map((each, i) => [...each, i] as const))(
    '%s on %s',
    async (learner, _data, _seeds, params, i) => {
      const { metric, ours, theirs } = await scoreBoth(learner, params, answers[i]);
      if (metric === 'rmse') expect(ours).toBeLessThan(1.01 * theirs);
      else expect(ours).toBeGreaterThan(theirs - 0.005);
    },
  );
}

const smallForest = { n_estimators: 20, max_depth: 8 };
// With leaves of one row, scikit-learn's score on these data varies more from seed to seed than the
// tolerance allows, unless it grows hundreds of trees.
const steadyForest = { ...smallForest, min_samples_leaf: 30 };

describeWith([SHARED, PYTHON], 'as accurate as the peers on real data', () => {
  compare([
    ['gradient_boosting', 'taxi', 1, {}],
    ['gradient_boosting', 'hr', 10, {}],
    ['gradient_boosting', 'loans', 1, {}],
    ['gradient_boosting', 'retail', 1, {}],
    ['random_forest', 'taxi', 1, steadyForest],
    ['random_forest', 'hr', 10, {}],
    ['random_forest', 'loans', 2, smallForest],
    ['random_forest', 'retail', 1, smallForest],
    ['decision_tree', 'loans', 2, { max_depth: 8 }],
  ]);
});

describeWith([PYTHON], 'as accurate as the peers on awkward data', () => {
  compare([
    ['gradient_boosting', 'heavy tails', 1, {}],
    ['gradient_boosting', 'rare class', 1, {}],
    ['gradient_boosting', 'diabetes', 3, {}],
    ['gradient_boosting', 'digits', 2, { n_estimators: 30 }],
    ['random_forest', 'heavy tails', 3, smallForest],
    [
      'random_forest',
      'rare class',
      2,
      { ...steadyForest, n_estimators: 100, class_weight: 'balanced' },
    ],
    ['random_forest', 'diabetes', 8, {}],
    ['random_forest', 'digits', 3, {}],
  ]);
});
