/** What a build must not destroy: another tool's table or column, and rows that only it holds. */
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { TableSpec } from '../project/project.ts';
import { checkTable } from './build/check.ts';
import { findColumn } from './columns.ts';
import type { LoggedCommit } from './delta/commits.ts';
import { scanSql } from './delta/scan.ts';
import type { DeltaTable, Snapshot } from './delta/table.ts';
import type { Session } from './duckdb.ts';
import { describeCommits, foreignChanges, lastOwnWrite } from './foreign-commits.ts';
import { namesStillThere } from './ingest/changes.ts';
import { readRecord, SOURCE_PROPERTY } from './ingest/load-record.ts';
import { FILE_COLUMN } from './ingest/plan/column-names.ts';
import { rowsAtStake } from './ingest/rows-at-stake.ts';
import { cameFrom } from './ingest/rows/stored-rows.ts';
import type { Lakehouse } from './lakehouse.ts';
import { sideTable, sideVersion } from './side-tables.ts';

interface Guard {
  lakehouse: Lakehouse;
  session: Session;
  spec: TableSpec;
  task: Task;
  discardMissing: boolean;
}

/** Runs a table's build unless it would lose something, and says what of another writer's it replaced. */
export async function guarded<Outcome extends { skipped: boolean }>(
  guard: Guard,
  build: () => Promise<Outcome>,
): Promise<Outcome> {
  const { lakehouse, session, spec, task } = guard;
  if (spec.kind === 'delta') return build();
  const table = lakehouse.writableTable(spec.name);
  const current = await table.latest(session);
  if (!current) return build();
  await refuseForeignTable(spec.name, current);

  const isLoaded = spec.kind === 'source' && spec.engine !== 'spark';
  // A load keeps other writers' rows and columns. Every other build makes the table anew.
  if (isLoaded && SOURCE_PROPERTY in current.properties) return build();
  const replaced = await foreignChanges(current);
  if (!guard.discardMissing) {
    if (!isLoaded) await refuseLosingLoadedRows(guard, table, current);
    await refuseLosingColumns(guard, table, current, replaced);
  }

  const outcome = await build();
  if (replaced.length > 0 && !outcome.skipped) {
    task.warn(
      `The build of ${spec.name} replaced what another writer did in ${describeCommits(replaced)}. ` +
        `Version ${current.version} has those rows until a vacuum.`,
    );
  }
  return outcome;
}

export async function refuseForeignTable(name: string, current: Snapshot): Promise<void> {
  const isOurs =
    SOURCE_PROPERTY in current.properties
      ? findColumn(FILE_COLUMN, current.columns)
      : await lastOwnWrite(current);
  if (isOurs) return;
  throw new MedallionError(
    'project',
    `Another tool wrote the table at ${current.storage.root}, so ${name} was not written over it. ` +
      'To read that table, declare it with "delta:". To replace it, move or delete its folder. ' +
      `Or give ${name} another name.`,
  );
}

/** For a table that was loaded from files, and is about to be made in another way. */
async function refuseLosingLoadedRows(
  { lakehouse, session, spec }: Guard,
  table: DeltaTable,
  current: Snapshot,
): Promise<void> {
  if (spec.kind === 'source' && spec.options.mirror) return;
  const loaded = await loadedRows(session, table, current);
  const record = loaded && readRecord(loaded);
  if (!record) return;
  const stillThere = await namesStillThere(session, lakehouse.project.folder, record.source);
  const loadable = record.files.filter(({ name }) => stillThere.has(name));
  const rows = await scanSql(session, loaded);
  const atStake = await rowsAtStake(session, rows, `${cameFrom(loadable)} IS NOT TRUE`);
  if (atStake === undefined) return;
  throw new MedallionError(
    'data',
    `${spec.name} holds ${atStake} that cannot be loaded again, and this build would drop them. ` +
      'The table is unchanged. Put its declaration back and give the new table another name, ' +
      `or drop the rows with "medallion build ${spec.name} --discard-missing".`,
  );
}

async function loadedRows(
  session: Session,
  table: DeltaTable,
  current: Snapshot,
): Promise<Snapshot | undefined> {
  if (SOURCE_PROPERTY in current.properties) return current;
  const foreign = await foreignChanges(current);
  const own = { ...current, version: (foreign.at(-1)?.version ?? current.version + 1) - 1 };
  const version = await sideVersion(own, 'raw');
  return version === undefined ? undefined : sideTable(table, 'raw').snapshot(session, { version });
}

async function refuseLosingColumns(
  { lakehouse, session, spec, task }: Guard,
  table: DeltaTable,
  current: Snapshot,
  changes: LoggedCommit[],
): Promise<void> {
  const first = changes.findLast(({ actions }) => actions.some(({ metaData }) => metaData));
  if (!first) return;
  const before = await table.snapshot(session, { version: first.version - 1 });
  const added = current.columns.filter(({ name }) => !findColumn(name, before.columns));
  if (added.length === 0) return;
  const built = await checkTable(lakehouse, session, spec, new Map(), { signal: task.signal });
  const lost = added.filter(({ name }) => !findColumn(name, built ?? []));
  if (lost.length === 0) return;
  throw new MedallionError(
    'data',
    `Another writer added ${lost.map(({ name }) => `"${name}"`).join(', ')} to ${spec.name}, and this ` +
      'build would drop that. The table is unchanged. Copy the values to another table, and then ' +
      `use "medallion build ${spec.name} --discard-missing".`,
  );
}
