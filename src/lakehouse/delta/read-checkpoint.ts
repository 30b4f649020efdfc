import type { Session } from '../duckdb.ts';
import type { Storage } from '../storage/storage.ts';
import type { Action, AddFile } from './actions.ts';
import { CHECKPOINT_COLUMNS } from './checkpoint-schema.ts';
import { fileKey, fileListSql, storagePath } from './file-paths.ts';
import { LOG_FOLDER, readActions, type Checkpoint } from './log-files.ts';
import { applyActions, forkState, type LogState } from './log-state.ts';

const COLUMNS = {
  ...CHECKPOINT_COLUMNS,
  // Statistics may be held as a struct in place of JSON text.
  add: `${CHECKPOINT_COLUMNS.add}, stats_parsed JSON`,
  sidecar: 'path VARCHAR',
};

/** A whole file. Its adds come as parallel lists, joined by NUL, which none can contain. */
interface PackedActions {
  paths: string | null;
  sizes: string;
  times: string;
  stats: string;
  details: string;
  /** The actions that are not adds, as JSON joined by commas. */
  others: string | null;
}

/** Reads a checkpoint of any kind: classic, in parts, or V2 with its sidecars. */
export async function readCheckpoint(
  session: Session,
  storage: Storage,
  { version, paths }: Checkpoint,
): Promise<LogState> {
  const state = forkState();
  const pending = [...paths];
  for (const path of pending) {
    let actions: Action[];
    if (path.endsWith('.json')) {
      actions = (await readActions(storage, [path])).flat();
    } else {
      const info = await storage.info(path);
      const [location] = info ? await storage.fetch(session, [{ ...info, path }]) : [];
      if (location === undefined) throw new Error(`${path} is missing`);
      const packed = await session.row<PackedActions>(packSql(fileListSql([location])));
      unpackAdds(packed, state.files);
      actions = JSON.parse(`[${packed.others ?? ''}]`) as Action[];
    }
    applyActions(state, version, actions);
    // Sidecars always live in the table's own folder, wherever it was when they were named.
    for (const { sidecar } of actions) {
      const file =
        sidecar && `${LOG_FOLDER}/_sidecars/${storagePath(sidecar.path.replace(/^.*\//, ''))}`;
      if (file && !pending.includes(file)) pending.push(file);
    }
  }
  if (!state.protocol || !state.metadata) throw new Error('it lacks the protocol or the metadata');
  return state;
}

/** Making JSON of every row, or fetching rows one by one, would take several times as long. */
function packSql(file: string): string {
  const schema = Object.entries(COLUMNS).map(
    ([name, members]) =>
      `'${name}': {name: '${name}', type: 'STRUCT(${members})', default_value: NULL}`,
  );
  const joined = (text: string): string =>
    `string_agg(CASE WHEN add.path IS NOT NULL THEN coalesce(${text}, '') END, chr(0))`;
  const otherKinds = Object.keys(COLUMNS).filter((name) => name !== 'add');
  const other = `to_json(struct_pack(${otherKinds.join(', ')}))::VARCHAR`;
  return `
    SELECT ${joined('add.path')} AS paths, ${joined('add.size::VARCHAR')} AS sizes,
      ${joined('add.modificationTime::VARCHAR')} AS times,
      ${joined('add.stats, add.stats_parsed::VARCHAR')} AS stats,
      ${joined(`CASE WHEN cardinality(add.partitionValues) > 0 OR cardinality(add.tags) > 0
          OR add.deletionVector IS NOT NULL
        THEN to_json({partitionValues: add.partitionValues, tags: add.tags,
          deletionVector: add.deletionVector})::VARCHAR END`)} AS details,
      string_agg(CASE WHEN add.path IS NULL THEN ${other} END) AS others
    FROM read_parquet(${file}, hive_partitioning = false,
      schema = MAP {${schema.join(', ')}})`;
}

function unpackAdds(packed: PackedActions, files: Map<string, AddFile>): void {
  if (packed.paths === null) return;
  const sizes = packed.sizes.split('\0');
  const times = packed.times.split('\0');
  const stats = packed.stats.split('\0');
  const details = packed.details.split('\0');
  packed.paths.split('\0').forEach((path, index) => {
    const add: AddFile = {
      path,
      partitionValues: {},
      size: Number(sizes[index]),
      modificationTime: Number(times[index]),
      dataChange: false,
      stats: stats[index] || undefined,
    };
    if (details[index]) Object.assign(add, JSON.parse(details[index]));
    files.set(fileKey(add), add);
  });
}
