import { normal, seededRandom } from '../../src/core/random.ts';
import type { Feature, Objective, RowBatch, RowSource } from '../../src/learn/data.ts';
import { binningFor, binRows } from '../../src/learn/trees/binned-data.ts';
import { ABOVE_ALL, type TreeEnsemble } from '../../src/learn/trees/ensemble.ts';
import type { FitInputs } from '../../src/learn/trees/fit-inputs.ts';
import { fitTrees } from '../../src/learn/trees/fit.ts';
import type { TreeLearner } from '../../src/learn/trees/params.ts';
import { treePredictor } from '../../src/learn/trees/predict.ts';

export interface Table extends RowBatch {
  features: Feature[];
  objective: Objective;
  targets: Float64Array;
}

export const REGRESSION: Objective = { kind: 'regression' };
export const BINARY: Objective = { kind: 'binary' };
export const MULTICLASS: Objective = { kind: 'multiclass', classes: 4 };
export const OBJECTIVES = [REGRESSION, BINARY, MULTICLASS];
export const LEARNERS: TreeLearner[] = ['decision_tree', 'random_forest', 'gradient_boosting'];

export const range = (end: number, start = 0) =>
  Uint32Array.from({ length: end - start }, (_, i) => start + i);

/** Columns whose names start with `c` are categorical. */
export function tableOf(
  columns: Record<string, ArrayLike<number>>,
  targets: ArrayLike<number>,
  objective: Objective = REGRESSION,
): Table {
  const values = Object.values(columns).map((column) => Float64Array.from(column));
  const features = Object.keys(columns).map((name, i): Feature => {
    if (!name.startsWith('c')) return { name, kind: 'numeric' };
    const last = values[i].reduce((most, code) => (code > most ? code : most), 0);
    return { name, kind: 'categorical', categories: last + 1 };
  });
  const rows = targets.length;
  return { rows, columns: values, features, objective, targets: Float64Array.from(targets) };
}

/** Synthetic rows with every kind of feature: smooth, tied, missing, few and many categories. */
export function mixedTable(rows: number, objective: Objective, seed = 1, categories = 400): Table {
  const random = seededRandom(seed);
  const column = (value: () => number) => Float64Array.from({ length: rows }, value);
  const code = (count: number) => Math.floor(count * random() ** 2);
  const columns = {
    smooth: column(() => normal(random)),
    skewed: column(() => Math.exp(normal(random))),
    tied: column(() => code(12) - 3),
    gappy: column(() => (random() < 0.2 ? NaN : normal(random))),
    cFew: column(() => code(3)),
    cMany: column(() => (random() < 0.05 ? NaN : code(categories))),
    ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7, 8].map((i) => [`noise${i}`, column(random)])),
  };
  const { smooth, skewed, tied, gappy, cFew, cMany } = columns;
  const targets = smooth.map((x, i) => {
    const signal =
      Math.sin(2 * x) +
      Math.log(skewed[i]) * (tied[i] > 0 ? 1 : -0.5) +
      (Number.isNaN(gappy[i]) ? 1.5 : gappy[i] / 2) +
      Number(cFew[i] === 1) +
      (Math.sin(cMany[i] * 7) || 0) +
      normal(random) / 2;
    if (objective.kind === 'regression') return signal;
    if (objective.kind === 'binary') return Number(signal > 1);
    return Math.min(objective.classes - 1, Math.floor((Math.abs(signal) * objective.classes) / 4));
  });
  return tableOf(columns, targets, objective);
}

export function rowsOf(table: Table, start: number, end = table.rows): Table {
  const columns = table.columns.map((column) => column.subarray(start, end));
  return { ...table, rows: end - start, columns, targets: table.targets.subarray(start, end) };
}

export function sourceOf(table: Table, batchRows = 2500): RowSource {
  async function* batches() {
    for (let start = 0; start < table.rows; start += batchRows) {
      yield rowsOf(table, start, Math.min(table.rows, start + batchRows));
    }
  }
  return { features: table.features, rows: table.rows, batches };
}

export function binFor(learner: TreeLearner, table: Table, params = {}, threads = 1) {
  const binning = binningFor(learner, params, table);
  return binRows(sourceOf(table), { sample: table, ...binning, threads });
}

export const inputsOf = ({ objective, targets, rows }: Table): FitInputs => ({
  objective,
  targets,
  trainRows: range(rows),
});

export async function fit(learner: TreeLearner, table: Table, params = {}, threads = 1) {
  await using data = await binFor(learner, table, params, threads);
  return await fitTrees(learner, params, data, inputsOf(table));
}

export async function predict(model: TreeEnsemble, batch: RowBatch) {
  await using predictor = await treePredictor(model, { threads: 2 });
  return await predictor.predict(batch);
}

/** A row's scores by the plainest reading of the model, with no bins and no kernels. */
export function plainScores(model: TreeEnsemble, { columns }: RowBatch, row: number) {
  const scores = [...model.base];
  model.trees.forEach((tree, index) => {
    let node = tree.feature.length > 0 ? 0 : ~0;
    while (node >= 0) {
      const value = columns[tree.feature[node]][row];
      const threshold = tree.threshold[node];
      let left = value <= threshold || threshold === ABOVE_ALL;
      if (model.features[tree.feature[node]].kind === 'categorical') {
        left = tree.categories[threshold].includes(value);
      } else if (Number.isNaN(value)) left = tree.missingLeft[node] === 1;
      node = left ? tree.left[node] : tree.right[node];
    }
    if (model.kind === 'boosted') scores[index % scores.length] += tree.leafValues[~node];
    else scores.forEach((_, k) => (scores[k] += tree.leafValues[~node * scores.length + k]));
  });
  return scores;
}

export function plainPredictions(model: TreeEnsemble, batch: RowBatch) {
  return [...range(batch.rows)].flatMap((row) => {
    const scores = plainScores(model, batch, row);
    if (model.kind === 'forest' || model.objective.kind === 'regression') return scores;
    if (model.objective.kind === 'binary') return 1 / (1 + Math.exp(-scores[0]));
    const total = scores.reduce((sum, score) => sum + Math.exp(score), 0);
    return scores.map((score) => Math.exp(score) / total);
  });
}

/** NaN if the lengths differ or either has a NaN, so that no comparison with it passes. */
export function largestGap(a: ArrayLike<number>, b: ArrayLike<number>) {
  if (a.length !== b.length) return NaN;
  return Array.from(a).reduce((gap, value, i) => Math.max(gap, Math.abs(value - b[i])), 0);
}

/** RMSE or log loss. */
export function lossOf(predictions: ArrayLike<number>, { objective, targets, rows }: Table) {
  const mean = (term: (target: number, row: number) => number) =>
    targets.reduce((sum, target, row) => sum + term(target, row), 0) / rows;
  if (objective.kind === 'regression') return Math.sqrt(mean((y, i) => (y - predictions[i]) ** 2));
  if (objective.kind === 'binary')
    return mean((y, i) => -Math.log(Math.abs(1 - y - predictions[i])));
  return mean((y, i) => -Math.log(predictions[i * objective.classes + y]));
}
