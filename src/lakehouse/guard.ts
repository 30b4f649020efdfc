/** What a build must not destroy: another tool's table or column, and rows that only it holds. */
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { TableSpec } from '../project/project.ts';
import { checkTable } from './build/check.ts';
import { listTables } from './catalog.ts';
import { findColumn } from './columns.ts';
import type { LoggedCommit } from './delta/commits.ts';
import type { DeltaTable, Snapshot } from './delta/table.ts';
import type { Session } from './duckdb.ts';
import { describeCommits, foreignChanges, lastOwnWrite } from './foreign-commits.ts';
import { readRecord, SOURCE_PROPERTY } from './ingest/load-record.ts';
import { FILE_COLUMN } from './ingest/plan/column-names.ts';
import type { Lakehouse } from './lakehouse.ts';
import { irreplaceableRows, loadedRows, recordSparkLoad } from './missing-rows.ts';
import { isNoLongerDeclared, rememberBuilt } from './undeclared.ts';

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
  const { project } = lakehouse;
  if (spec.kind === 'delta') return build();
  const table = lakehouse.writableTable(spec.name);
  const current = await table.latest(session);
  if (!current && !guard.discardMissing) await refuseLeavingRowsBehind(guard);
  const replaced = current ? await checkReplacing(guard, table, current) : [];

  const outcome = await build();
  await rememberBuilt(project, table.folder);
  if (spec.kind === 'source' && spec.engine === 'spark') {
    await recordSparkLoad({ project, session, table }, spec);
  }
  if (replaced.length > 0 && !outcome.skipped) {
    task.warn(
      `The build of ${spec.name} replaced what another writer did in ${describeCommits(replaced)}. ` +
        `Version ${current?.version ?? 0} has those rows until a vacuum.`,
    );
  }
  return outcome;
}

/** Gives the commits of other writers that the build will replace. */
async function checkReplacing(
  guard: Guard,
  table: DeltaTable,
  current: Snapshot,
): Promise<LoggedCommit[]> {
  const { spec, session, lakehouse } = guard;
  await refuseForeignTable(spec.name, current);
  const isLoad = spec.kind === 'source' && spec.engine !== 'spark';
  // A load keeps other writers' rows and columns. Every other build makes the table anew.
  if (isLoad && SOURCE_PROPERTY in current.properties) return [];
  const replaced = await foreignChanges(current);
  if (guard.discardMissing) return replaced;

  const keepsLoadedRows =
    isLoad && (await loadedRows({ project: lakehouse.project, session, table }, current));
  if (!keepsLoadedRows) await refuseLosingLoadedRows(guard, table, current);
  await refuseLosingColumns(guard, table, current, replaced);
  return replaced;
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

/** For a build that makes the table anew, where it may have been loaded from files before. */
async function refuseLosingLoadedRows(
  { lakehouse: { project }, session, spec }: Guard,
  table: DeltaTable,
  current: Snapshot,
): Promise<void> {
  if (spec.kind === 'source' && spec.options.mirror) return;
  const atStake = await irreplaceableRows({ project, session, table }, current);
  if (atStake === undefined) return;
  const keeping =
    spec.kind === 'source'
      ? 'Put the files back'
      : 'Put its source back and give the query another name';
  throw new MedallionError(
    'data',
    `${spec.name} holds ${atStake} that cannot be loaded again, and this build would drop them. ` +
      `The table is unchanged. ${keeping}, or drop the rows with "medallion build ${spec.name} --discard-missing".`,
  );
}

/** A table that was renamed by hand, or in another environment, would start again without them. */
async function refuseLeavingRowsBehind({ lakehouse, session, spec }: Guard): Promise<void> {
  if (spec.kind !== 'source' || spec.options.mirror) return;
  const { project } = lakehouse;
  for (const { name } of listTables(project).filter((entry) => !entry.spec)) {
    const place = { project, session, table: lakehouse.table(name) };
    // A table that cannot be read is no reason to stop the build of another.
    const other = await place.table.latest(session).catch(() => undefined);
    if (!other || !(await isNoLongerDeclared(project, name, other))) continue;
    const loaded = await loadedRows(place, other);
    if (!loaded || readRecord(loaded)?.source !== spec.source) continue;
    const atStake = await irreplaceableRows(place, other);
    if (atStake === undefined) continue;
    throw new MedallionError(
      'data',
      `${name} was loaded from the same source, and holds ${atStake} that cannot be loaded again. ` +
        `Bring them along with "medallion rename ${name} ${spec.name}", or start without them ` +
        `with "medallion build ${spec.name} --discard-missing".`,
    );
  }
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
