import { realpathSync } from 'node:fs';
import path from 'node:path';
import type { DuckDBInstance } from '@duckdb/node-api';
import { parseObjectAddress } from '../../core/object-address.ts';
import { quoteText } from '../../core/sql-text.ts';
import { isTableFolder, listTables, remotePlaces } from '../catalog.ts';
import { storagePath } from '../delta/file-paths.ts';
import { openDatabase, Session } from '../duckdb.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { cacheFolderOf } from '../storage/cache/cache-folders.ts';
import { escapeGlob } from '../storage/escape-glob.ts';

/** All of the disk that a confined database can reach. */
export interface Reach {
  folders: string[];
  files: string[];
}

/**
 * The folder of every table, both as named and with links followed, and the files they borrow. Of
 * the cache, it is the parts that hold this project's layers and tables.
 */
export async function reachOfTables(
  lakehouse: Lakehouse,
  includes: (table: string) => boolean = () => true,
): Promise<Reach> {
  const tables = listTables(lakehouse.project).filter(
    ({ name, folder }) => includes(name) && isTableFolder(folder),
  );
  const external = tables.filter(({ spec }) => spec?.kind === 'delta');
  const borrowed = await Promise.all(external.map(({ name }) => borrowedFiles(lakehouse, name)));
  return {
    folders: [
      ...tables.flatMap(({ folder }) => [folder, realpathSync(folder)]),
      ...remotePlaces(lakehouse.project).map((place) => cacheFolderOf(parseObjectAddress(place))),
    ],
    files: borrowed.flat(),
  };
}

/** A shallow clone's log names files of another table. Only a declared table is trusted with that. */
async function borrowedFiles(lakehouse: Lakehouse, name: string): Promise<string[]> {
  try {
    using session = await lakehouse.session();
    const { files, state, storage } = await lakehouse.table(name).snapshot(session);
    return [...files, ...state.tombstones.values()]
      .map((file) => storagePath(file.path))
      .filter((file) => path.isAbsolute(file) || file.startsWith('..'))
      .map((file) => storage.locate(file));
  } catch {
    // A query that reads this table will say what is wrong with it, and other queries go on.
    return [];
  }
}

/**
 * A DuckDB whose reach and settings are frozen. It stands behind the rules that a query's syntax
 * tree must pass, in case one of them has a gap.
 */
export async function openConfinedDatabase(
  { folders, files }: Reach,
  { maxBytes = Infinity, settings }: { maxBytes?: number; settings?: Record<string, string> } = {},
): Promise<DuckDBInstance> {
  // Its settings will be locked, so it cannot be resized later.
  const database = await openDatabase(settings, { maxBytes });
  using session = await Session.open(database);
  // A table's data files never change, so what their footers say can be kept.
  await session.run(`
    SET GLOBAL parquet_metadata_cache = true;
    SET allowed_directories = ${pathList(folders)};
    SET allowed_paths = ${pathList(files)};
    SET allowed_configs = ['TimeZone', 'errors_as_json'];
    SET enable_external_access = false;
    SET lock_configuration = true`);
  return database;
}

function pathList(paths: readonly string[]): string {
  const spellings = new Set(paths.flatMap((one) => [one, escapeGlob(one)]));
  return `[${[...spellings].map(quoteText).join(', ')}]`;
}
