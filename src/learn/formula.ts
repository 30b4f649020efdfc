/** Finds a few columns whose weighted sum is the target, as a total is of its parts. */
import { dot } from './linear/algebra.ts';
import { mean } from './metrics/regression.ts';
import { pick } from './row-batches.ts';

export interface Formula {
  /** Each column by its index, with its weight in the sum. */
  terms: { column: number; weight: number }[];
  /** The share of the target's variance that is left. */
  unexplained: number;
}

const MAX_COLUMNS = 150;
const MIN_ROWS_PER_COLUMN = 5;
/** Real totals fail to add up in a few rows, so this share of the worst rows is set aside. */
const DIRTY_SHARE = 0.03;
const MAX_CLEANINGS = 6;
/** A column with no more than this share of its variance to itself is a sum of others. */
const COLLINEAR = 1e-9;

function standardised(values: Float64Array): { values: Float64Array; size: number } {
  const center = mean(values);
  const centered = values.map((value) => value - center);
  const size = Math.sqrt(dot(centered, centered));
  return { values: centered.map((value) => value / (size || 1)), size };
}

/** Goodnight's sweep operator: takes a column into a regression, or takes it out again. */
function sweep(matrix: Float64Array[], at: number): void {
  const pivotRow = matrix[at]!;
  const pivot = pivotRow[at]!;
  pivotRow.forEach((value, k) => (pivotRow[k] = value / pivot));
  for (const row of matrix) {
    if (row === pivotRow) continue;
    const factor = row[at]!;
    for (let k = 0; k < row.length; k++) row[k]! -= factor * pivotRow[k]!;
    row[at] = -factor / pivot;
  }
  pivotRow[at] = 1 / pivot;
}

/** Least squares on all the columns, from which the least useful go while `allowed` is not passed. */
function regress(columns: Float64Array[], target: Float64Array, allowed: number): Formula {
  const y = standardised(target);
  const xs = columns
    .map((values, column) => ({ column, ...standardised(values) }))
    .map((x) => ({ ...x, strength: Math.abs(dot(x.values, y.values)) }))
    .sort((a, b) => b.strength - a.strength)
    .slice(0, Math.min(MAX_COLUMNS, target.length / MIN_ROWS_PER_COLUMN));
  const all = [...xs, y];
  const last = xs.length;
  const matrix = all.map(() => new Float64Array(all.length));
  all.forEach((a, i) => {
    for (let j = 0; j <= i; j++) matrix[i]![j] = matrix[j]![i] = dot(a.values, all[j]!.values);
  });

  const taken = new Set<number>();
  for (const at of xs.keys()) {
    if (matrix[at]![at]! <= COLLINEAR) continue;
    sweep(matrix, at);
    taken.add(at);
  }
  const left = (): number => Math.max(0, matrix[last]![last]!);
  const worth = (at: number): number => matrix[at]![last]! ** 2 / matrix[at]![at]!;
  // An exact formula keeps even its smallest parts.
  const limit = Math.min(allowed, 2 * left() + COLLINEAR);
  while (taken.size > 0) {
    const weakest = [...taken].reduce((a, b) => (worth(b) < worth(a) ? b : a));
    if (left() + worth(weakest) > limit) break;
    sweep(matrix, weakest);
    taken.delete(weakest);
  }
  const terms = [...taken].map((at) => ({
    column: xs[at]!.column,
    weight: (matrix[at]![last]! * y.size) / xs[at]!.size,
  }));
  return { terms, unexplained: y.size > 0 ? left() : 1 };
}

/** The rows whose values lie nearest to the middle one. */
function leastExtreme(values: Float64Array): Uint32Array {
  const middle = values.toSorted()[values.length >> 1]!;
  const distances = values.map((value) => Math.abs(value - middle));
  const limit = distances.toSorted()[Math.floor((1 - DIRTY_SHARE) * values.length)]!;
  return Uint32Array.from(values.keys()).filter((row) => distances[row]! <= limit);
}

/** A formula that leaves at most the `allowed` share unexplained. No value may be missing. */
export function findFormula(
  columns: Float64Array[],
  target: Float64Array,
  allowed: number,
): Formula | undefined {
  const within = (data: { columns: Float64Array[]; target: Float64Array }, rows: Uint32Array) => ({
    columns: data.columns.map((values) => pick(values, rows)),
    target: pick(data.target, rows),
  });
  // One wild row would otherwise hold nearly all of the variance.
  const tame = within({ columns, target }, leastExtreme(target));
  let clean = tame;
  // Dirty rows bend the fit that is to find them, so it is repeated for as long as it gains.
  for (let round = 0, left = Infinity; round < MAX_CLEANINGS; round++) {
    const { terms, unexplained } = regress(clean.columns, clean.target, 0);
    if (unexplained > 0.98 * left) break;
    left = unexplained;
    const errors = tame.target.map((value, row) =>
      terms.reduce(
        (rest, { column, weight }) => rest - weight * tame.columns[column]![row]!,
        value,
      ),
    );
    clean = within(tame, leastExtreme(errors));
  }
  const formula = regress(clean.columns, clean.target, allowed);
  return formula.unexplained <= allowed ? formula : undefined;
}
