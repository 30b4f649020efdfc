import bindings from '@duckdb/node-bindings';
import { MedallionError } from '../core/errors.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { RowBatch } from '../learn/data.ts';

const CHUNK_ROWS = bindings.vector_size();
const MOST_BATCH_ROWS = 65_536;
const MOST_BATCH_CELLS = 4_000_000;

/** Adding 0 makes -0 into 0, and `value - value` is 0 for finite values only. */
function copyFinite(from: Float64Array, into: Float64Array, start: number): void {
  for (let row = 0; row < from.length; row++) {
    const value = from[row]!;
    into[start + row] = value - value === 0 ? value + 0 : NaN;
  }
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
  const fitting = Math.floor(MOST_BATCH_CELLS / expressions.length);
  const capacity = Math.max(CHUNK_ROWS, Math.min(MOST_BATCH_ROWS, fitting));
  const buffers = expressions.map(() => new Float64Array(capacity));
  const batchOf = (rows: number) => ({ rows, columns: buffers.map((b) => b.subarray(0, rows)) });
  const selected = expressions.map((sql) => `coalesce((${sql})::DOUBLE, 'NaN'::DOUBLE)`);

  let filled = 0;
  for await (const chunk of session.chunks(`SELECT ${selected.join(', ')} FROM (${relation})`)) {
    const rows = chunk.rowCount;
    // Batches end at the same rows however DuckDB cuts its chunks, so sums over them repeat.
    const vectors = buffers.map((_, index) => {
      const vector = bindings.data_chunk_get_vector(chunk.chunk, index);
      const bytes = bindings.vector_get_data(vector, rows * Float64Array.BYTES_PER_ELEMENT);
      return new Float64Array(bytes.buffer, bytes.byteOffset, rows);
    });
    for (let taken = 0; taken < rows;) {
      const end = Math.min(rows, taken + capacity - filled);
      vectors.forEach((vector, i) => copyFinite(vector.subarray(taken, end), buffers[i]!, filled));
      filled += end - taken;
      taken = end;
      if (filled < capacity) continue;
      yield batchOf(filled);
      filled = 0;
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
