import type { Session } from '../duckdb.ts';
import type { Storage } from '../storage/storage.ts';
import type { Action, AddFile } from './actions.ts';
import { fileListSql, storagePath } from './file-paths.ts';
import { LOG_FOLDER, readActions, type Checkpoint } from './log-files.ts';

/** A checkpoint may hold statistics as a struct in place of JSON text. */
type CheckpointAdd = AddFile & { stats_parsed?: unknown };

const KINDS = ['protocol', 'metaData', 'add', 'remove', 'txn', 'domainMetadata', 'sidecar'];

/** Reads a checkpoint of any kind: classic, in parts, or V2 with its sidecars. */
export async function readCheckpoint(
  session: Session,
  storage: Storage,
  { paths }: Checkpoint,
): Promise<Action[]> {
  const actions = paths[0]?.endsWith('.json')
    ? (await readActions(storage, paths)).flat()
    : await readParquetActions(session, storage, paths);
  // Sidecars always live in the table's own folder, wherever it was when they were named.
  const sidecars = actions.flatMap(({ sidecar }) =>
    sidecar ? `${LOG_FOLDER}/_sidecars/${storagePath(sidecar.path.replace(/^.*\//, ''))}` : [],
  );
  return actions.concat(await readParquetActions(session, storage, sidecars));
}

async function readParquetActions(
  session: Session,
  storage: Storage,
  paths: string[],
): Promise<Action[]> {
  const actions: Action[] = [];
  // Writers differ in which columns they have, so each file is read on its own terms.
  for (const path of paths) {
    const rows = await session.rows<{ action: string }>(`
      SELECT to_json(entry)::VARCHAR AS action
      FROM (
        SELECT COLUMNS('^(${KINDS.join('|')})$')
        FROM read_parquet(${fileListSql(storage, [path])}, hive_partitioning = false)
      ) entry`);
    for (const row of rows) actions.push(parseRow(row.action));
  }
  return actions;
}

/** DuckDB writes a NaN or an infinity as a bare word, which JSON does not allow. */
const TEXT_OR_NON_FINITE = /("(?:[^"\\]|\\.)*")|NaN|-?Infinity/g;

function parseRow(row: string): Action {
  const json = /:(?:NaN|-?Infinity)/.test(row)
    ? row.replace(TEXT_OR_NON_FINITE, (_, text?: string) => text ?? 'null')
    : row;
  const action = JSON.parse(json) as Action & { add?: CheckpointAdd | null };
  if (action.add?.stats_parsed) {
    action.add.stats ??= JSON.stringify(action.add.stats_parsed);
    action.add.stats_parsed = undefined;
  }
  return action;
}
