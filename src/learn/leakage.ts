/** How well one column tells the target by itself. What counts as too well is decided elsewhere. */
import { edgesBelow } from './groups.ts';

/** A column in order. Each distinct value is a level, and the missing values are the last level. */
export interface RankedColumn {
  values: Float64Array;
  categorical: boolean;
  /** The value of each level but the last, ascending. */
  distinct: number[];
  /** The level of each row. */
  levels: Uint32Array;
  /** The number of rows at each level. */
  sizes: Float64Array;
}

/** Some rows, told by their value in one column. */
export type Region =
  | { kind: 'missing' | 'present' }
  | { kind: 'equal' | 'unequal'; value: number }
  | { kind: 'between'; low: number; high: number }
  | { kind: 'among'; values: number[] };

/** A region, and how many of its rows are of the class in question. */
export interface Match {
  region: Region;
  rows: number;
  hits: number;
}

/** A number with no more values than this may well be a code, whose order means nothing. */
const MAX_CODES = 32;
/** What a column may hold in place of "nothing". */
const FILLERS = [0, -1, -9, -99, -999, -9999, 999, 9999, 99_999];
const BINS = 64;
/** A category is trusted to be of one class once so many rows agree. */
const SURE = { rows: 5, share: 0.99 };

export function rankColumn(values: Float64Array, categorical = false): RankedColumn {
  const distinct: number[] = [];
  // Missing values sort last.
  for (const value of values.toSorted()) {
    if (Number.isNaN(value)) break;
    if (value !== distinct.at(-1)) distinct.push(value);
  }
  const levels = new Uint32Array(values.length);
  const sizes = new Float64Array(distinct.length + 1);
  for (let row = 0; row < values.length; row++) {
    const value = values[row]!;
    const level = Number.isNaN(value) ? distinct.length : edgesBelow(distinct, value);
    levels[row] = level;
    sizes[level]!++;
  }
  return { values, categorical, distinct, levels, sizes };
}

export const isCoded = ({ categorical, distinct }: RankedColumn): boolean =>
  categorical || distinct.length <= MAX_CODES;

/** Each row's place in the column's order, from 0 to 1. Ties share their middle place. */
export function ranksOf({ levels, sizes }: RankedColumn): Float64Array {
  let below = 0;
  const middles = sizes.map((size) => ((below += size) - size / 2) / levels.length);
  return new Float64Array(levels.length).map((_, row) => middles[levels[row]!]!);
}

/** Of the rows where both are present. NaN if either is constant. */
export function correlation(a: Float64Array, b: Float64Array): number {
  const totals = { rows: 0, x: 0, y: 0 };
  for (let row = 0; row < a.length; row++) {
    if (Number.isNaN(a[row]! + b[row]!)) continue;
    totals.rows++;
    totals.x += a[row]!;
    totals.y += b[row]!;
  }
  const sums = { xx: 0, xy: 0, yy: 0 };
  for (let row = 0; row < a.length; row++) {
    const x = a[row]! - totals.x / totals.rows;
    const y = b[row]! - totals.y / totals.rows;
    if (Number.isNaN(x + y)) continue;
    sums.xx += x * x;
    sums.xy += x * y;
    sums.yy += y * y;
  }
  return sums.xy / Math.sqrt(sums.xx * sums.yy);
}

/** The level of the value that may stand for "nothing": one that half of the rows have, or a filler. */
export function fillerLevel({ distinct, sizes, levels }: RankedColumn): number | undefined {
  const usual = sizes.findIndex((size) => 2 * size >= levels.length);
  if (usual in distinct) return usual;
  return FILLERS.map((value) => edgesBelow(distinct, value))
    .filter((level, at) => distinct[level] === FILLERS[at])
    .sort((a, b) => sizes[b]! - sizes[a]!)[0];
}

/** For each row, the rows of its cell in the other folds, and the sum of their `amounts`. */
function inOtherFolds(cells: Uint32Array, folds: Uint8Array, amounts: Float64Array) {
  const width = 2 + folds.reduce((last, fold) => Math.max(last, fold), 0);
  const length = width * (1 + cells.reduce((last, cell) => Math.max(last, cell), 0));
  // Each cell has its total first, and then an entry for each fold.
  const others = (amountOf: (row: number) => number): Float64Array => {
    const sums = new Float64Array(length);
    cells.forEach((cell, row) => {
      sums[cell * width]! += amountOf(row);
      sums[cell * width + 1 + folds[row]!]! += amountOf(row);
    });
    return amounts.map((_, row) => {
      const at = cells[row]! * width;
      return sums[at]! - sums[at + 1 + folds[row]!]!;
    });
  };
  return { rows: others(() => 1), sums: others((row) => amounts[row]!) };
}

/** Whether a column is missing or not, and whether it has its filler value or another. */
function markerMatches(column: RankedColumn, hits: Float64Array): Match[] {
  const { distinct, sizes, levels, categorical } = column;
  const all = { rows: levels.length, hits: hits.reduce((sum, count) => sum + count) };
  const at = (level: number) => ({ rows: sizes[level]!, hits: hits[level]! });
  const less = (a: typeof all, b: typeof all) => ({ rows: a.rows - b.rows, hits: a.hits - b.hits });
  const missing = at(distinct.length);
  const present = less(all, missing);
  const matches: Match[] = [
    { region: { kind: 'missing' }, ...missing },
    { region: { kind: 'present' }, ...present },
  ];
  const filler = fillerLevel(column);
  if (filler === undefined || (categorical && distinct.length > 2)) return matches;
  const value = distinct[filler]!;
  return [
    ...matches,
    { region: { kind: 'equal', value }, ...at(filler) },
    { region: { kind: 'unequal', value }, ...less(present, at(filler)) },
  ];
}

/** The range of values in which the class most outnumbers the others, by Kadane's algorithm. */
function rangeMatch({ distinct, sizes }: RankedColumn, hits: Float64Array): Match {
  let best = { first: 0, last: 0, rows: 0, hits: 0 };
  for (let last = 0, first = 0, rows = 0, found = 0; last < distinct.length; last++) {
    if (2 * found <= rows) {
      first = last;
      rows = found = 0;
    }
    rows += sizes[last]!;
    found += hits[last]!;
    if (2 * found - rows > 2 * best.hits - best.rows) best = { first, last, rows, hits: found };
  }
  const low = best.first === 0 ? -Infinity : distinct[best.first]!;
  const high = best.last === distinct.length - 1 ? Infinity : distinct[best.last]!;
  return { region: { kind: 'between', low, high }, rows: best.rows, hits: best.hits };
}

/** Categories are picked on other folds than they are counted on, or any id would seem to leak. */
function categoryMatches(column: RankedColumn, inClass: Float64Array, folds: Uint8Array): Match[] {
  const { rows, sums } = inOtherFolds(column.levels, folds, inClass);
  const isMostly = (row: number): boolean => 2 * sums[row]! > rows[row]!;
  const isSure = (row: number): boolean =>
    rows[row]! >= SURE.rows && sums[row]! >= SURE.share * rows[row]!;
  return [isMostly, isSure].map((isPicked) => {
    const picked = (_: number, row: number): boolean => isPicked(row);
    const values = [...new Set(column.values.filter(picked).sort())];
    const found = inClass.filter(picked);
    const hits = found.reduce((sum, hit) => sum + hit, 0);
    return { region: { kind: 'among', values }, rows: found.length, hits };
  });
}

/** The regions of a column that could pick out a class, and the AUC of the column's order. */
export function matchClass(
  column: RankedColumn,
  inClass: Float64Array,
  folds: Uint8Array,
): { matches: Match[]; auc: number } {
  const { sizes, levels, categorical } = column;
  const hits = new Float64Array(sizes.length);
  for (let row = 0; row < levels.length; row++) hits[levels[row]!]! += inClass[row]!;

  const seen = { hits: 0, others: 0, pairs: 0 };
  for (let level = 0; level < hits.length; level++) {
    const count = hits[level]!;
    const others = sizes[level]! - count;
    seen.pairs += count * (seen.others + others / 2);
    seen.hits += count;
    seen.others += others;
  }
  const rising = seen.pairs / (seen.hits * seen.others);
  const matches = [
    ...markerMatches(column, hits),
    ...(categorical ? [] : [rangeMatch(column, hits)]),
    ...(isCoded(column) ? categoryMatches(column, inClass, folds) : []),
  ];
  return {
    matches: matches.filter(({ rows }) => rows > 0 && rows < levels.length),
    auc: categorical ? 0.5 : Math.max(rising, 1 - rising),
  };
}

/**
 * The share of a numeric target's variance that a column explains. The target is given as ranks,
 * so that a long tail or one wild row does not decide it.
 */
export function explainedShare(
  column: RankedColumn,
  targetRanks: Float64Array,
  folds: Uint8Array,
): number {
  const { values, levels, categorical } = column;
  const ranks = ranksOf(column);
  const isMissing = (row: number): boolean => Number.isNaN(values[row]);
  const cells = isCoded(column)
    ? levels
    : levels.map((_, row) => (isMissing(row) ? BINS : Math.floor(ranks[row]! * BINS)));
  const { rows, sums } = inOtherFolds(cells, folds, targetRanks);
  const errors = { cells: 0, constant: 0 };
  targetRanks.forEach((rank, row) => {
    errors.cells += (rank - (rows[row] ? sums[row]! / rows[row] : 0.5)) ** 2;
    errors.constant += (rank - 0.5) ** 2;
  });
  const byCells = 1 - errors.cells / errors.constant;
  // Cells blur a small table, where only the order of the values shows a copy of the target.
  return categorical ? byCells : Math.max(byCells, correlation(ranks, targetRanks) ** 2);
}
