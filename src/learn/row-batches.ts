import type { RowBatch, RowSource } from './data.ts';

/** The values at the listed rows, where each row has `width` of them. */
export function pick(values: Float64Array, rows: Uint32Array, width = 1): Float64Array {
  const picked = new Float64Array(rows.length * width);
  for (let k = 0; k < width; k++) {
    for (let i = 0; i < rows.length; i++) picked[i * width + k] = values[rows[i]! * width + k]!;
  }
  return picked;
}

export function joined(parts: Float64Array[]): Float64Array {
  const whole = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

export function pickRows(batch: RowBatch, rows: Uint32Array): RowBatch {
  return { rows: rows.length, columns: batch.columns.map((column) => pick(column, rows)) };
}

/** A view of some consecutive rows. */
export function sliceRows(batch: RowBatch, start: number, most: number): RowBatch {
  const end = Math.min(start + most, batch.rows);
  return { rows: end - start, columns: batch.columns.map((column) => column.subarray(start, end)) };
}

/** At most `most` of the numbers below `count`, spread from first to last. */
export function evenlySpaced(count: number, most: number): Uint32Array {
  const length = Math.min(count, most);
  return new Uint32Array(length).map((_, i) => Math.floor(((i + 0.5) * count) / length));
}

/** At most `most` of the rows, spread from first to last. */
export function thinned(rows: Uint32Array, most: number): Uint32Array {
  return rows.length <= most ? rows : evenlySpaced(rows.length, most).map((at) => rows[at]!);
}

/** Small enough that a few columns of a block stay in the processor's cache. */
const BLOCK_ROWS = 2048;

/** One pass over the listed rows, which must ascend. `first` counts from the start of the list. */
export async function* listedRows(
  source: RowSource,
  rows: Uint32Array,
): AsyncGenerator<RowBatch & { first: number }> {
  const columns = source.features.map(() => new Float64Array(BLOCK_ROWS));
  let offset = 0;
  let next = 0;
  for await (const batch of source.batches()) {
    const end = offset + batch.rows;
    while (next < rows.length && rows[next]! < end) {
      const first = next;
      while (next < rows.length && next - first < BLOCK_ROWS && rows[next]! < end) next++;
      const listed = rows.subarray(first, next);
      columns.forEach((column, feature) => gather(batch.columns[feature]!, listed, offset, column));
      yield { rows: listed.length, columns, first };
    }
    // Training rows often come first, and then the rest need not be read.
    if (next === rows.length) return;
    offset = end;
  }
}

/** Copies listed rows out of a column whose first value belongs to row `offset`. */
export function gather(
  column: Float64Array,
  rows: Uint32Array,
  offset: number,
  into: Float64Array,
): void {
  for (let i = 0; i < rows.length; i++) into[i] = column[rows[i]! - offset]!;
}
