import type { DuckDBDataChunk } from '@duckdb/node-api';
import bindings from '@duckdb/node-bindings';
import { MedallionError } from '../core/errors.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { RowBatch } from '../learn/data.ts';

const CHUNK_ROWS = bindings.vector_size();
const MOST_BATCH_ROWS = 65_536;
const MOST_BATCH_CELLS = 4_000_000;

/** Types that a FLOAT holds exactly, which halves the bytes that are copied. */
const NARROW = /^(FLOAT|BOOLEAN|U?TINYINT|U?SMALLINT)$/;

/** The rows of each batch but the last. */
export function batchRows(columns: number): number {
  return Math.max(CHUNK_ROWS, Math.min(MOST_BATCH_ROWS, Math.floor(MOST_BATCH_CELLS / columns)));
}

function infinitiesToNaN(column: Float64Array): void {
  for (let row = 0; row < column.length; row++) {
    if (Math.abs(column[row]!) === Infinity) column[row] = NaN;
  }
}

function vectorOf({ chunk, rowCount }: DuckDBDataChunk, index: number, narrow: boolean) {
  const Numbers = narrow ? Float32Array : Float64Array;
  const vector = bindings.data_chunk_get_vector(chunk, index);
  const bytes = bindings.vector_get_data(vector, rowCount * Numbers.BYTES_PER_ELEMENT);
  return new Numbers(bytes.buffer as ArrayBuffer, bytes.byteOffset, rowCount);
}

/**
 * The values of SQL expressions over a relation, with NaN for null and for infinities. DuckDB's
 * vectors are copied whole. A batch is valid until the next one is asked for.
 */
export async function* streamNumbers(
  session: Session,
  relation: string,
  expressions: string[],
): AsyncGenerator<RowBatch> {
  const select = (list: string[]): string =>
    `SELECT ${list.map((sql, i) => `${sql} AS "#${i}"`).join(', ')} FROM (${relation})`;
  const narrow = (await session.columns(select(expressions))).map(({ type }) => NARROW.test(type));
  const numbers = expressions.map(
    (sql, i) => `coalesce((${sql})::${narrow[i] ? 'FLOAT' : 'DOUBLE'}, 'NaN'::FLOAT)`,
  );
  const capacity = batchRows(expressions.length);
  const buffers = expressions.map(() => new Float64Array(capacity));
  const batchOf = (rows: number) => ({ rows, columns: buffers.map((b) => b.subarray(0, rows)) });

  let filled = 0;
  for await (const chunk of session.chunks(select(numbers))) {
    const rows = chunk.rowCount;
    const vectors = narrow.map((isNarrow, index) => vectorOf(chunk, index, isNarrow));
    // Batches end at the same rows however DuckDB cuts its chunks, so sums over them repeat.
    for (let taken = 0; taken < rows;) {
      const count = Math.min(rows - taken, capacity - filled);
      for (const [index, vector] of vectors.entries()) {
        const stretch = buffers[index]!.subarray(filled, filled + count);
        stretch.set(count === rows ? vector : vector.subarray(taken, taken + count));
        infinitiesToNaN(stretch);
      }
      taken += count;
      filled = (filled + count) % capacity;
      if (filled === 0) yield batchOf(capacity);
    }
  }
  if (filled > 0) yield batchOf(filled);
}

/** A relation that has been counted, and must give as many rows each time it is read. */
export interface CountedRows {
  sql: string;
  count: number;
}

export async function* streamCounted(
  session: Session,
  { sql, count }: CountedRows,
  expressions: string[],
): AsyncGenerator<RowBatch & { first: number }> {
  let read = 0;
  for await (const batch of streamNumbers(session, sql, expressions)) {
    if ((read += batch.rows) > count) break;
    yield { ...batch, first: read - batch.rows };
  }
  if (read === count) return;
  throw new MedallionError(
    'data',
    'The rows changed between two readings. "where" and "test_where" must pick the same rows ' +
      'each time, so they cannot call random().',
  );
}

/** Something that needs one look at every row. */
export interface Reader {
  expressions: string[];
  /** The batch has a column for each expression, and starts at row `first`. */
  visit(batch: RowBatch, first: number): void;
}

/** Copies the values of one expression into `into`. */
export function collector(expression: string, into: Float64Array): Reader {
  return { expressions: [expression], visit: (batch, first) => into.set(batch.columns[0]!, first) };
}

/** Serves several readers in one pass, computing each distinct expression once. */
export async function readTogether(
  session: Session,
  rows: CountedRows,
  readers: Reader[],
): Promise<void> {
  const expressions = [...new Set(readers.flatMap((reader) => reader.expressions))];
  const places = readers.map((reader) => reader.expressions.map((sql) => expressions.indexOf(sql)));
  for await (const batch of streamCounted(session, rows, expressions)) {
    readers.forEach((reader, index) => {
      const columns = places[index]!.map((place) => batch.columns[place]!);
      reader.visit({ rows: batch.rows, columns }, batch.first);
    });
  }
}
