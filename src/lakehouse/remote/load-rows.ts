import { randomUUID } from 'node:crypto';
import { DuckDBDataChunk, type DuckDBAppender, type DuckDBType } from '@duckdb/node-api';
import { RecordBatchReader } from 'apache-arrow';
import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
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
  batches: AsyncIterable<Batch>,
): Promise<string> {
  const table = randomUUID();
  let appender: DuckDBAppender | undefined;
  try {
    for await (const { length, columns } of batches) {
      appender ??= await createTable(session, table, columns);
      for (let start = 0; start < length; start += ROWS_PER_CHUNK) {
        const rows = { length: Math.min(ROWS_PER_CHUNK, length - start) };
        const chunk = DuckDBDataChunk.create(columns.map(({ type }) => type));
        chunk.setColumns(columns.map(({ cell }) => Array.from(rows, (_, at) => cell(start + at))));
        appender.appendDataChunk(chunk);
      }
    }
  } finally {
    appender?.closeSync();
  }
  if (!appender) throw new MedallionError('sql', 'The statement gave no columns.');
  return quoteName(table);
}

/** As a subquery's, columns that share a name are given different ones. */
async function createTable(
  session: Session,
  table: string,
  columns: { name: string; type: DuckDBType }[],
): Promise<DuckDBAppender> {
  const nulls = columns.map(
    ({ name, type }) => `NULL::${String(type)} AS ${quoteName(name || '_')}`,
  );
  await session.run(
    `CREATE TEMP TABLE ${quoteName(table)} AS FROM (SELECT ${nulls.join(', ')}) LIMIT 0`,
  );
  return session.connection.createAppender(table, 'main', 'temp');
}
