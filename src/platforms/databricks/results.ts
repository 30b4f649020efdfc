import { VARCHAR } from '@duckdb/node-api';
import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { loadArrow, loadBatches, type Batch } from '../../lakehouse/remote/load-rows.ts';
import type { RestClient } from '../../tracking/remote/rest-client.ts';
import { followLink } from './signed-link.ts';
import { STATEMENTS, type Chunk, type ResultColumn, type Statement } from './statement.ts';

/** The types of a result that comes as text. Any other stays text, and nested values are JSON. */
const SQL_TYPES: Partial<Record<string, string>> = {
  BOOLEAN: 'BOOLEAN',
  BYTE: 'TINYINT',
  SHORT: 'SMALLINT',
  INT: 'INTEGER',
  LONG: 'BIGINT',
  FLOAT: 'FLOAT',
  DOUBLE: 'DOUBLE',
  DATE: 'DATE',
  TIMESTAMP: 'TIMESTAMPTZ',
};

/** Copies a statement's rows into the session, and gives them as a relation. */
export async function loadResult(
  session: Session,
  client: RestClient,
  statement: Statement,
): Promise<string> {
  const { format, schema, total_row_count: total } = statement.manifest ?? {};
  const columns = schema?.columns ?? [];
  if (columns.length === 0) throw new MedallionError('sql', 'The statement gave no columns.');
  // A result of no rows has no chunk, so only the manifest knows its columns.
  const relation =
    format === 'ARROW_STREAM' && statement.result?.external_links?.length
      ? await loadArrow(session, downloads(client, statement))
      : typed(await loadBatches(session, texts(client, statement, columns)), columns);
  const count = await session.count(`FROM ${relation}`);
  if (count === (total ?? count)) return relation;
  throw new MedallionError(
    'connection',
    `${client.name} sent ${count} of the result's ${String(total)} rows. Run the query again.`,
  );
}

function chunkAt(client: RestClient, { statement_id }: Statement, index: number): Promise<Chunk> {
  const route = `${STATEMENTS}/${encodeURIComponent(statement_id)}/result/chunks/${index}`;
  return client.call(`GET ${route}`);
}

async function* chunks(client: RestClient, statement: Statement): AsyncGenerator<Chunk> {
  let chunk = statement.result ?? {};
  for (let index = 0; ;) {
    yield chunk;
    const next = chunk.external_links?.at(-1)?.next_chunk_index ?? chunk.next_chunk_index ?? 0;
    if (next <= index) return;
    chunk = await chunkAt(client, statement, (index = next));
  }
}

async function* downloads(client: RestClient, statement: Statement): AsyncGenerator<Buffer> {
  for await (const { external_links = [] } of chunks(client, statement)) {
    for (const first of external_links) {
      yield await client.retrying(async (tried) => {
        const renewed = tried > 0 ? await chunkAt(client, statement, first.chunk_index ?? 0) : {};
        const link = renewed.external_links?.[0] ?? first;
        return followLink(client, { url: link.external_link, headers: link.http_headers });
      });
    }
  }
}

async function* texts(
  client: RestClient,
  statement: Statement,
  columns: ResultColumn[],
): AsyncGenerator<Batch> {
  for await (const { data_array: rows = [] } of chunks(client, statement)) {
    yield {
      length: rows.length,
      columns: columns.map((_, at) => ({
        name: `c${at}`,
        type: VARCHAR,
        cell: (row) => rows[row]?.[at] ?? null,
      })),
    };
  }
}

function typed(table: string, columns: ResultColumn[]): string {
  const selected = columns.map((it, at) => `${cast(`c${at}`, it)} AS ${quoteName(it.name || '_')}`);
  return `(SELECT ${selected.join(', ')} FROM ${table})`;
}

function cast(text: string, column: ResultColumn): string {
  const { type_name = '', type_text, type_precision = 38, type_scale = 0 } = column;
  if (type_name === 'BINARY') return `from_base64(${text})`;
  if (type_text?.toUpperCase() === 'TIMESTAMP_NTZ') return `${text}::TIMESTAMP`;
  const digits = [type_precision, type_scale].map(Math.trunc).join();
  return `${text}::${type_name === 'DECIMAL' ? `DECIMAL(${digits})` : (SQL_TYPES[type_name] ?? 'VARCHAR')}`;
}
