import { randomUUID } from 'node:crypto';
import { DOUBLE, DuckDBDataChunk } from '@duckdb/node-api';
import bindings from '@duckdb/node-bindings';
import { quoteText } from '../core/sql-text.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { RowBatch } from '../learn/data.ts';
import { sliceRows } from '../learn/row-batches.ts';

const OUT_OF_STEP = 'The rows came in another order when they were read again.';

/** A number per row that a FLOAT holds exactly. It need only agree with itself within a session. */
export function checksumSql(expressions: string[]): string {
  return expressions.length === 0 ? '0' : `hash(${expressions.join(', ')}) % 16777216`;
}

interface SideTable {
  /** The relation's rows, each with its own row of the side table. */
  from: string;
  /** SQL for the attached value, which fails rather than give a row another row's value. */
  value: string;
}

/**
 * Sets values computed here beside the rows of a relation, through a temporary table that is joined
 * by position. Each batch has two columns: `checksum` as it was read, and the values. The batches
 * are used up, so that their memory is freed as the table grows.
 */
export async function attachColumn(
  session: Session,
  { relation, checksum, type }: { relation: string; checksum: string; type: string },
  batches: RowBatch[],
): Promise<SideTable> {
  const table = `beside_${randomUUID().replaceAll('-', '')}`;
  await session.run(`CREATE TEMP TABLE ${table} (${table}_checksum FLOAT, ${table}_value ${type})`);
  const appender = await session.connection.createAppender(table, 'main', 'temp');
  try {
    const chunk = DuckDBDataChunk.create([DOUBLE, DOUBLE]);
    for (let batch; (batch = batches.shift());) {
      for (let start = 0; start < batch.rows; start += bindings.vector_size()) {
        fill(chunk, sliceRows(batch, start, bindings.vector_size()));
        appender.appendDataChunk(chunk);
      }
    }
  } finally {
    appender.closeSync();
  }

  const inStep = `${table}_checksum = (${checksum})::FLOAT`;
  return {
    from: `(${relation}) POSITIONAL JOIN ${table}`,
    value: `CASE WHEN ${inStep} THEN ${table}_value ELSE error(${quoteText(OUT_OF_STEP)}) END`,
  };
}

function fill(chunk: DuckDBDataChunk, { rows, columns }: RowBatch): void {
  chunk.rowCount = rows;
  columns.forEach(({ buffer, byteOffset, byteLength }, index) => {
    const vector = bindings.data_chunk_get_vector(chunk.chunk, index);
    bindings.copy_data_to_vector(vector, 0, buffer as ArrayBuffer, byteOffset, byteLength);
  });
}
