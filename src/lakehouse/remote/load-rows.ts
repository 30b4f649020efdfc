import { randomUUID } from 'node:crypto';
import { DuckDBDataChunk } from '@duckdb/node-api';
import { RecordBatchReader } from 'apache-arrow';
import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import type { Column } from '../../protocol/tables.ts';
import { emptyRelation } from '../columns.ts';
import type { Session } from '../duckdb.ts';
import { arrowColumn, type ArrowColumn } from './arrow-values.ts';

const ROWS_PER_CHUNK = 2048;

/** Some of a result's rows. Every batch of a result has the same columns. */
export interface Batch {
  length: number;
  columns: (ArrowColumn & { name: string })[];
}

/**
 * Copies Arrow IPC streams into a new table of the session, and gives its name. A result of no
 * rows still needs one stream, for its columns.
 */
export function loadArrow(session: Session, streams: AsyncIterable<Uint8Array>): Promise<string> {
  return loadBatches(session, arrowBatches(streams));
}

async function* arrowBatches(streams: AsyncIterable<Uint8Array>): AsyncGenerator<Batch> {
  for await (const stream of streams) {
    for (const { schema, data, numRows } of RecordBatchReader.from(stream)) {
      const columns = data.children.map((child, at) => ({
        name: schema.fields[at]?.name ?? '',
        ...arrowColumn(child),
      }));
      yield { length: numRows, columns };
    }
  }
}

export async function loadBatches(
  session: Session,
  batches: AsyncGenerator<Batch>,
): Promise<string> {
  const first = await batches.next();
  if (first.done) throw new MedallionError('sql', 'The statement gave no columns.');
  const columns = first.value.columns.map(({ name, type }) => ({ name, type: String(type) }));
  async function* chunks(start: Batch): AsyncGenerator<DuckDBDataChunk> {
    yield* chunksOf(start);
    for await (const batch of batches) yield* chunksOf(batch);
  }
  return loadChunks(session, columns, chunks(first.value)).finally(() => batches.return(undefined));
}

function* chunksOf({ length, columns }: Batch): Generator<DuckDBDataChunk> {
  for (let start = 0; start < length; start += ROWS_PER_CHUNK) {
    const rows = { length: Math.min(ROWS_PER_CHUNK, length - start) };
    const chunk = DuckDBDataChunk.create(columns.map(({ type }) => type));
    chunk.setColumns(columns.map(({ cell }) => Array.from(rows, (_, at) => cell(start + at))));
    yield chunk;
  }
}

/** As a subquery's, columns that share a name are given different ones. */
export async function loadChunks(
  session: Session,
  columns: Column[],
  chunks: AsyncIterable<DuckDBDataChunk>,
): Promise<string> {
  const table = randomUUID();
  const named = columns.map(({ name, type }) => ({ name: name || '_', type }));
  await session.run(`CREATE TEMP TABLE ${quoteName(table)} AS FROM (${emptyRelation(named)})`);
  const appender = await session.connection.createAppender(table, 'main', 'temp');
  try {
    for await (const chunk of chunks) appender.appendDataChunk(chunk);
  } finally {
    appender.closeSync();
  }
  return quoteName(table);
}
