import { measure } from '../../src/learn/metrics/measure.ts';
import type { TreeLearner } from '../../src/learn/trees/params.ts';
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
export async function scoreBoth(learner: TreeLearner, params: object, answer: any) {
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
