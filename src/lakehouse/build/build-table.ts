import { locatedAt, MedallionError } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import type { SourceTable, TableSpec } from '../../project/project.ts';
import type { BuiltTable } from '../../protocol/tables.ts';
import { sameName } from '../catalog.ts';
import { countRows, scanSql } from '../delta/scan.ts';
import type { DeltaTable, Snapshot } from '../delta/table.ts';
import type { Session } from '../duckdb.ts';
import { isLoaded, loadSource } from '../ingest/load.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { Binder } from '../query/binder.ts';
import { sqlAt, type MappedSql } from '../query/mapped-sql.ts';
import { bindDefinedQuery, parseDefinition } from './definition.ts';
import { fingerprintOf } from './fingerprint.ts';
import { loadTarget, windBackRawRows } from './raw-rows.ts';
import { readsBeyondProject, sparkFingerprint } from './spark-definition.ts';
import { writeRows } from './write-rows.ts';

type Outcome = Omit<BuiltTable, 'name'>;

/** Whether a build would leave the table as it is, given its inputs as they are now. */
export async function isUpToDate(
  lakehouse: Lakehouse,
  session: Session,
  spec: TableSpec,
): Promise<boolean> {
  const table = lakehouse.table(spec.name);
  if (!(await table.exists())) return false;
  if (spec.kind === 'delta') return true;

  let loaded: Snapshot | undefined;
  if (spec.kind === 'source' && spec.engine !== 'spark') {
    const target = await loadTarget(spec, table);
    const { folder } = lakehouse.project;
    const check = (): Promise<boolean> =>
      isLoaded(session, target, folder, spec.source, spec.options);
    if (!(await locatedAt(spec.locate('source'), check))) return false;
    loaded = await target.snapshot(session);
    if (target === table) return isLaidOutAs(loaded, spec);
  }
  try {
    const binder = new Binder(lakehouse, session);
    if (spec.engine === 'spark')
      return await wasBuiltWith(table, await sparkFingerprint(binder, spec));
    const definition = await parseDefinition(session, spec);
    return await wasBuiltWith(table, await fingerprintOf(binder, spec, definition, loaded));
  } catch (error) {
    // An input that is missing now may yet be built first.
    if (error instanceof MedallionError && error.reason === 'not-found') return false;
    throw error;
  }
}

/** Brings one table up to date from its inputs as they are. A failure leaves it as it was. */
export async function buildTable(
  lakehouse: Lakehouse,
  spec: TableSpec,
  task: Task,
  { force = false }: { force?: boolean } = {},
): Promise<BuiltTable> {
  using session = await lakehouse.session(task.signal);
  const binder = new Binder(lakehouse, session);
  const outcome = await locatedAt(spec.locate(), async () => {
    if (spec.engine === 'spark') return buildOnCluster(binder, spec, task, force);
    switch (spec.kind) {
      case 'delta':
        return unchanged(session, (await binder.snapshot(spec.name)).snapshot);
      case 'source':
        return buildFromSource(binder, spec, task, force);
      case 'sql':
        return derive(binder, spec, task, force);
    }
  });
  return { name: spec.name, ...outcome };
}

async function buildOnCluster(
  binder: Binder,
  spec: TableSpec,
  task: Task,
  force: boolean,
): Promise<Outcome> {
  const { lakehouse, session } = binder;
  const table = lakehouse.writableTable(spec.name);
  const current = await table.latest(session);
  const fingerprint = await sparkFingerprint(binder, spec);
  const note = force ? undefined : await table.latestNote();
  const holds = current && note?.fingerprint === fingerprint;
  if (holds && !readsBeyondProject(spec)) return unchanged(session, current);

  await using cluster = await lakehouse.openCluster(task);
  const outside = await cluster.stampOutside(spec, lakehouse.project.folder);
  if (holds && outside !== undefined && note.outside === outside)
    return await unchanged(session, current);
  const built = await cluster.build(binder, spec, { fingerprint, inputs: binder.inputs, outside });
  return { ...built, skipped: false };
}

async function buildFromSource(
  binder: Binder,
  spec: SourceTable,
  task: Task,
  force: boolean,
): Promise<Outcome> {
  const { lakehouse, session } = binder;
  const table = lakehouse.writableTable(spec.name);
  const target = await loadTarget(spec, table);
  const load = (layout: { partitionBy: string[]; description?: string }): Promise<Outcome> =>
    locatedAt(spec.locate('source'), () =>
      loadSource(session, target, lakehouse.project.folder, spec.source, spec.options, {
        ...layout,
        task,
        force,
      }),
    );
  if (target === table)
    return load({ partitionBy: spec.partition_by, description: spec.description });

  await windBackRawRows(session, table);
  await load({ partitionBy: [] });
  try {
    return await derive(binder, spec, task, force, await target.snapshot(session));
  } catch (error) {
    // If this fails too, as it does after a cancel, the next build begins with it.
    await windBackRawRows(session, table).catch(() => undefined);
    throw error;
  }
}

/** Writes a table from its query, or from the rows `loaded` from its source. */
async function derive(
  binder: Binder,
  spec: TableSpec,
  task: Task,
  force: boolean,
  loaded?: Snapshot,
): Promise<Outcome> {
  const { lakehouse, session } = binder;
  const table = lakehouse.writableTable(spec.name);
  const current = await table.latest(session);
  const definition = await parseDefinition(session, spec);
  const fingerprint = await fingerprintOf(binder, spec, definition, loaded);
  if (current && !force && (await wasBuiltWith(table, fingerprint))) {
    return unchanged(session, current);
  }

  task.progress({ message: `Building ${spec.name}` });
  const rows: MappedSql = loaded
    ? sqlAt(await scanSql(session, loaded), undefined)
    : await bindDefinedQuery(binder, definition);
  const build = { binder, spec, definition, fingerprint, table, current, loaded, task };
  return { ...(await writeRows(build, rows)), skipped: false };
}

function isLaidOutAs({ description, partitionColumns }: Snapshot, spec: SourceTable): boolean {
  return (
    description === spec.description && sameName(partitionColumns.join(), spec.partition_by.join())
  );
}

async function wasBuiltWith(table: DeltaTable, fingerprint: string): Promise<boolean> {
  return (await table.latestNote())?.fingerprint === fingerprint;
}

async function unchanged(session: Session, snapshot: Snapshot): Promise<Outcome> {
  return { version: snapshot.version, rows: await countRows(session, snapshot), skipped: true };
}
