import { seededRandom } from '../../core/random.ts';
import type { RowBatch } from '../../learn/data.ts';
import { gather } from '../../learn/row-batches.ts';
import type { Reader } from '../number-stream.ts';

/** A table no larger than this is kept whole, and so is read only once. */
const SMALL = { rows: 200_000, cells: 16_000_000 };
/** Of a larger one, enough is kept to place the edges of bins. A wide one keeps the least. */
const SAMPLE_ROWS = { most: 100_000, least: 40_000 };

/** What the first pass over a table learns of its features. */
export interface Survey extends Reader {
  /** All the rows of a small table, or a sample of a large one. */
  sample: RowBatch;
  /** The row number of each row of the sample, ascending. */
  sampled: Uint32Array;
  /** Whether each feature takes more than one value, where "missing" counts as one. */
  varies: boolean[];
}

/** How many of a table's rows are kept. */
export function sampleSize(count: number, features: number): number {
  const fitting = Math.max(SAMPLE_ROWS.least, Math.floor(SMALL.cells / features));
  return count <= Math.min(SMALL.rows, fitting) ? count : Math.min(SAMPLE_ROWS.most, fitting);
}

/** One row from each stretch, chosen at random so that no cycle in the table is favoured. */
function sampleOf(count: number, features: number): Uint32Array {
  const size = sampleSize(count, features);
  const random = seededRandom(size);
  const start = (stretch: number): number => Math.floor((stretch * count) / size);
  return new Uint32Array(size).map(
    (_, i) => start(i) + Math.floor(random() * (start(i + 1) - start(i))),
  );
}

export function survey(expressions: string[], count: number): Survey {
  const sampled = sampleOf(count, expressions.length);
  const columns = expressions.map(() => new Float64Array(sampled.length));
  const varies = expressions.map(() => false);
  let firstValues: number[] | undefined;
  let taken = 0;

  function visit(batch: RowBatch, first: number): void {
    const start = taken;
    while (taken < sampled.length && sampled[taken]! < first + batch.rows) taken++;
    firstValues ??= batch.columns.map((column) => column[0]!);
    for (const [feature, column] of batch.columns.entries()) {
      gather(column, sampled.subarray(start, taken), first, columns[feature]!.subarray(start));
      const usual = firstValues[feature];
      varies[feature] ||= column.some((value) => value !== usual && !Object.is(value, usual));
    }
  }

  return { expressions, visit, sampled, varies, sample: { rows: sampled.length, columns } };
}
