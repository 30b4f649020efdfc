import type { RowSource } from '../data.ts';
import { listedRows } from '../row-batches.ts';

/** Rarer categories get no coefficient, which keeps the matrix of cross-products small. */
const MOST_LEVELS = 1000;

/** Where one feature's coefficients are, and how its values are standardised. */
export interface FeatureLayout {
  center: number;
  scale: number;
  /** The position of a numeric feature's slope, or -1 if it has none. */
  slope: number;
  /** The position of the coefficient that stands in for a missing number, or -1. */
  missing: number;
  /** The position of each category's coefficient by its code, or -1. */
  levels: Int32Array;
}

/** The intercept is at position 0, the slopes follow, and the indicators come last. */
export interface Layout {
  features: FeatureLayout[];
  /** The mean square of the input at each position, which for an indicator is its share. */
  meanSquares: number[];
}

interface Summary {
  count: number;
  mean: number;
  /** The sum of squared distances from the mean. */
  squares: number;
  levelCounts: Float64Array;
}

/** Welford's update, which loses no precision on large values such as timestamps. */
function addNumbers(summary: Summary, column: Float64Array, rows: number): void {
  let { count, mean, squares } = summary;
  for (let row = 0; row < rows; row++) {
    const step = column[row]! - mean;
    if (Number.isNaN(step)) continue;
    mean += step / ++count;
    squares += step * (column[row]! - mean);
  }
  Object.assign(summary, { count, mean, squares });
}

function addCodes({ levelCounts }: Summary, column: Float64Array, rows: number): void {
  for (let row = 0; row < rows; row++) if (column[row]! >= 0) levelCounts[column[row]!]!++;
}

async function summarise(source: RowSource, rows: Uint32Array): Promise<Summary[]> {
  const summaries = source.features.map((feature) => ({
    count: 0,
    mean: 0,
    squares: 0,
    levelCounts: new Float64Array(feature.kind === 'categorical' ? feature.categories : 0),
  }));
  for await (const batch of listedRows(source, rows)) {
    source.features.forEach(({ kind }, feature) => {
      const add = kind === 'numeric' ? addNumbers : addCodes;
      add(summaries[feature]!, batch.columns[feature]!, batch.rows);
    });
  }
  return summaries;
}

export async function layOut(source: RowSource, rows: Uint32Array): Promise<Layout> {
  const summaries = await summarise(source, rows);
  const meanSquares = [1];
  const place = (count: number): number => meanSquares.push(count / rows.length) - 1;

  const features = summaries.map(({ count, mean, squares, levelCounts }): FeatureLayout => {
    const scale = Math.sqrt(squares / count);
    const varies = scale > 0 && Number.isFinite(scale);
    return {
      center: varies ? mean : 0,
      scale: varies ? scale : 1,
      slope: varies ? place(count) : -1,
      missing: -1,
      levels: new Int32Array(levelCounts.length).fill(-1),
    };
  });
  summaries.forEach(({ count }, feature) => {
    if (count > 0 && count < rows.length) features[feature]!.missing = place(rows.length - count);
  });
  const commonest = summaries
    .flatMap(({ levelCounts }, feature) =>
      Array.from(levelCounts, (count, code) => ({ feature, code, count })),
    )
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_LEVELS);
  for (const { feature, code, count } of commonest) features[feature]!.levels[code] = place(count);
  return { features, meanSquares };
}
