import { realpathSync } from 'node:fs';
import os from 'node:os';
import type { DuckDBInstance } from '@duckdb/node-api';
import { quoteText } from '../../core/sql-text.ts';
import type { Project } from '../../project/project.ts';
import { isTableFolder, listTables } from '../catalog.ts';
import { openDatabase, Session } from '../duckdb.ts';

/** The editor shares the machine, so a careless query spills to disk early. */
const SHARE_OF_MEMORY = 0.25;

/** The folder of every table that exists, both as named and with links followed. */
export function tableFolders(project: Project): string[] {
  const folders = listTables(project)
    .map(({ folder }) => folder)
    .filter(isTableFolder);
  return [...new Set(folders.flatMap((folder) => [folder, realpathSync(folder)]))];
}

/**
 * A DuckDB that can reach these folders and files and nothing else, and whose settings are frozen.
 * It stands behind the rules that a query's syntax tree must pass, in case one of them has a gap.
 */
export async function openConfinedDatabase(
  folders: readonly string[],
  files: readonly string[] = [],
): Promise<DuckDBInstance> {
  const memory = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
  const database = await openDatabase({
    memory_limit: `${Math.floor(memory * SHARE_OF_MEMORY)}B`,
  });
  using session = await Session.open(database);
  // A table's data files never change, so what their footers say can be kept.
  await session.run(`
    SET GLOBAL parquet_metadata_cache = true;
    SET allowed_directories = [${folders.map(quoteText).join(', ')}];
    SET allowed_paths = [${files.map(quoteText).join(', ')}];
    SET allowed_configs = ['TimeZone', 'errors_as_json'];
    SET enable_external_access = false;
    SET lock_configuration = true`);
  return database;
}
