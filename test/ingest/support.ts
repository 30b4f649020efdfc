import { readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { silentTask } from '../../src/core/task.ts';
import { scanSql } from '../../src/lakehouse/delta/scan.ts';
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';
import { isLoaded, loadSource, type LoadSettings } from '../../src/lakehouse/ingest/load.ts';
import { sourceOptions } from '../../src/project/source-schema.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';

type Files = Record<string, string | Uint8Array>;

export const database = await openDatabase();
export const session = await Session.open(database);

afterAll(() => {
  session[Symbol.dispose]();
  database.closeSync();
});

/** A project with one table that is loaded from `source`. */
export function landing(source: string, files: Files = {}, folder = scratchFolder(files)) {
  const table = new DeltaTable(path.join(folder, 'lakehouse', 't'));
  const relation = async () => `(${await scanSql(session, await table.snapshot(session))})`;
  return {
    folder,
    table,
    relation,
    write: (more: Files) => writeFiles(folder, more),
    isLoaded: (options = {}) => isLoaded(session, table, folder, source, options),

    async load(options = {}, settings: Partial<LoadSettings> = {}) {
      const warnings: string[] = [];
      const steps: string[] = [];
      const task = {
        ...silentTask(),
        warn: (message: string) => warnings.push(message),
        progress: ({ message }: { message: string }) => steps.push(message),
      };
      const result = await loadSource(
        session,
        table,
        folder,
        source,
        sourceOptions.parse(options),
        { task, ...settings },
      );
      const { columns } = await table.snapshot(session);
      const types = Object.fromEntries(columns.slice(0, -1).map(({ name, type }) => [name, type]));
      return { ...result, types, warnings, steps };
    },

    /** Rows as text, with `|` between cells and `∅` for null. */
    async lines(select = '* EXCLUDE (_file)', rest = '') {
      const rows = await session.rows<{ line: string }>(`
        SELECT concat_ws('|', *COLUMNS(*)) AS line FROM (
          SELECT coalesce(COLUMNS(*)::VARCHAR, '∅') FROM (SELECT ${select} FROM ${await relation()} ${rest}))`);
      return rows.map(({ line }) => line);
    },
  };
}

/** Loads one file into a new table. */
export async function read(content: string | Uint8Array, options = {}, name = 'a.csv') {
  const project = landing(name, { [name]: content });
  return { ...(await project.load(options)), lines: await project.lines() };
}

export async function parquet(query: string, settings = '') {
  const file = path.join(scratchFolder(), 'p');
  await session.run(`COPY (${query}) TO ${quoteText(file)} (FORMAT parquet${settings})`);
  return readFileSync(file);
}
