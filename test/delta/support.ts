import path from 'node:path';
import { afterAll } from 'vitest';
import { scanSql, type ScanOptions } from '../../src/lakehouse/delta/scan.ts';
import { DeltaTable, type PointInTime } from '../../src/lakehouse/delta/table.ts';
import { writeTable } from '../../src/lakehouse/delta/write.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';

export const session = await Session.open(await openDatabase());
afterAll(() => session[Symbol.dispose]());

/** The folder's name would trip a reader that takes paths for patterns or partitions. */
export const newTable = () => new DeltaTable(path.join(scratchFolder(), "a=9 [1] it's"));

export const append = (table: DeltaTable, sql: string, options = {}) =>
  writeTable(session, table, sql, { mode: 'append', ...options });

export const overwrite = (table: DeltaTable, sql: string, options = {}) =>
  writeTable(session, table, sql, { mode: 'overwrite', ...options });

/** Opens the table afresh, so that nothing comes from the writer's memory. */
export async function relationOf(table: DeltaTable, at?: PointInTime, options?: ScanOptions) {
  return scanSql(session, await new DeltaTable(table.folder).snapshot(session, at), options);
}

export async function rowsOf(table: DeltaTable, at?: PointInTime) {
  return session.rows(await relationOf(table, at));
}

export async function idsOf(table: DeltaTable, at?: PointInTime) {
  return (await rowsOf(table, at)).map((row) => Number(row.id));
}

/** The rows that one relation has more of than the other, as text. */
export function differences(a: string, b: string) {
  const only = (side: string, left: string, right: string) =>
    `SELECT '${side}' AS side, r::VARCHAR AS row FROM (FROM (${left}) EXCEPT ALL FROM (${right})) r`;
  return session.rows(`${only('first', a, b)} UNION ALL ${only('second', b, a)} LIMIT 4`);
}

export const field = (name: string, type: unknown, metadata = {}) => ({
  name,
  type,
  nullable: true,
  metadata,
});

export const metaData = (
  fields: unknown[],
  configuration = {},
  partitionColumns: string[] = [],
) => ({
  metaData: {
    id: 'test',
    format: { provider: 'parquet', options: {} },
    schemaString: JSON.stringify({ type: 'struct', fields }),
    partitionColumns,
    configuration,
  },
});

export const protocol = (readerFeatures: string[] = [], writerFeatures = readerFeatures) => ({
  protocol: { minReaderVersion: 3, minWriterVersion: 7, readerFeatures, writerFeatures },
});

export const add = (file: string, rest = {}) => ({
  add: { path: file, partitionValues: {}, size: 1, modificationTime: 1, dataChange: true, ...rest },
});

export const logFile = (version: number, ending = 'json') =>
  `_delta_log/${String(version).padStart(20, '0')}.${ending}`;

/** A table as another writer might leave it: commits, and Parquet files made from queries. */
export async function foreignTable(
  commits: unknown[][],
  files: Record<string, string | [query: string, options: string]> = {},
) {
  const table = newTable();
  commits.forEach((actions, version) => {
    const lines = actions.map((action) => JSON.stringify(action));
    writeFiles(table.folder, { [logFile(version)]: lines.join('\n') });
  });
  for (const [name, content] of Object.entries(files)) {
    const [query, options = 'COMPRESSION snappy'] = [content].flat();
    const file = path.join(table.folder, name).replaceAll("'", "''");
    await session.run(`COPY (${query}) TO '${file}' (FORMAT parquet, ${options})`);
  }
  return table;
}
