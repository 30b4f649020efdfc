import { locatedAt, MedallionError, messageOf } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import type { SourceTable, TableSpec } from '../../project/project.ts';
import type { BuiltTable } from '../../protocol/tables.ts';
import { sameName } from '../catalog.ts';
import { compactSmallFiles } from '../delta/compact.ts';
import { countRows } from '../delta/scan.ts';
import type { DeltaTable, Snapshot } from '../delta/table.ts';
import type { Session } from '../duckdb.ts';
import { guarded } from '../guard.ts';
import { isLoaded, loadSource } from '../ingest/load.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { Binder } from '../query/binder.ts';
import { sideTable } from '../side-tables.ts';
import { parseDefinition } from './definition.ts';
import { fingerprintOf } from './fingerprint.ts';
import { planBuild } from './incremental/plan.ts';
import { lastWrite } from './last-write.ts';
import { loadTarget, windBackRawRows } from './raw-rows.ts';
import { readsBeyondProject, sparkFingerprint } from './spark-definition.ts';
import { writeRows } from './write-rows.ts';

/** Whether a step found the table up to date, or wrote to it. */
type Outcome = { skipped: boolean };

export interface BuildOptions {
  /** Builds in full, even if the table is up to date. */
  force?: boolean;
  /** Lets go of rows whose files are gone. */
  discardMissing?: boolean;
}

type Request = Required<BuildOptions> & { task: Task };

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
  { force = false, discardMissing = false }: BuildOptions = {},
): Promise<BuiltTable> {
  using session = await lakehouse.session(task.signal);
  const binder = new Binder(lakehouse, session);
  const request = { task, force, discardMissing };
  return await locatedAt(spec.locate(), async () => {
    const { skipped } = await guarded({ lakehouse, session, spec, task, discardMissing }, () =>
      bringUpToDate(binder, spec, request),
    );
    if (!skipped && spec.engine !== 'spark') await compactAfterBuild(binder, spec, task);

    const { snapshot } = await lakehouse.snapshot(session, spec.name);
    const written = skipped ? undefined : await lastWrite(snapshot);
    return {
      name: spec.name,
      version: snapshot.version,
      rows: await countRows(session, snapshot),
      skipped,
      ...(written ?? { mode: null, reason: null, rows_written: 0 }),
    };
  });
}

async function bringUpToDate(binder: Binder, spec: TableSpec, request: Request): Promise<Outcome> {
  if (spec.engine === 'spark') return buildOnCluster(binder, spec, request);
  switch (spec.kind) {
    case 'delta':
      return { skipped: true };
    case 'source':
      return buildFromSource(binder, spec, request);
    case 'sql':
      return derive(binder, spec, request);
  }
}

/** The rows are committed by now, so a compaction that fails leaves the build a success. */
async function compactAfterBuild(
  { lakehouse, session }: Binder,
  { name }: TableSpec,
  task: Task,
): Promise<void> {
  const own = lakehouse.table(name);
  try {
    for (const table of [own, sideTable(own, 'raw'), sideTable(own, 'dropped')]) {
      if (await table.exists()) await compactSmallFiles(session, table);
    }
  } catch (error) {
    task.signal.throwIfAborted();
    if (error instanceof MedallionError && error.reason === 'conflict') return;
    task.warn(`${name} was built, but its small files were not compacted: ${messageOf(error)}`);
  }
}

async function buildOnCluster(
  binder: Binder,
  spec: TableSpec,
  { task, force }: Request,
): Promise<Outcome> {
  const { lakehouse, session } = binder;
  const table = lakehouse.writableTable(spec.name);
  const current = await table.latest(session);
  const fingerprint = await sparkFingerprint(binder, spec);
  const note = force ? undefined : await table.latestNote();
  const holds = current && note?.fingerprint === fingerprint;
  if (holds && !readsBeyondProject(spec)) return { skipped: true };

  await using cluster = await lakehouse.openCluster(task);
  const outside = await cluster.stampOutside(spec, lakehouse.project.folder);
  if (holds && outside !== undefined && note.outside === outside) return { skipped: true };
  await cluster.build(binder, spec, { fingerprint, inputs: binder.inputs, outside });
  return { skipped: false };
}

async function buildFromSource(
  binder: Binder,
  spec: SourceTable,
  request: Request,
): Promise<Outcome> {
  const { lakehouse, session } = binder;
  const table = lakehouse.writableTable(spec.name);
  const target = await loadTarget(spec, table);
  const load = (layout: { partitionBy: string[]; description?: string }): Promise<Outcome> =>
    locatedAt(spec.locate('source'), () =>
      loadSource(session, target, lakehouse.project.folder, spec.source, spec.options, {
        ...layout,
        ...request,
      }),
    );
  if (target === table)
    return load({ partitionBy: spec.partition_by, description: spec.description });

  await windBackRawRows(session, table);
  await load({ partitionBy: [] });
  try {
    return await derive(binder, spec, request, await target.snapshot(session));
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
  { task, force }: Request,
  loaded?: Snapshot,
): Promise<Outcome> {
  const { lakehouse, session } = binder;
  const table = lakehouse.writableTable(spec.name);
  const current = await table.latest(session);
  const definition = await parseDefinition(session, spec);
  const fingerprint = await fingerprintOf(binder, spec, definition, loaded);
  if (current && !force && (await wasBuiltWith(table, fingerprint))) return { skipped: true };

  task.progress({ message: `Building ${spec.name}` });
  const build = { binder, spec, definition, fingerprint, table, current, loaded, task };
  await writeRows(build, await planBuild(build, { force }));
  return { skipped: false };
}

function isLaidOutAs({ description, partitionColumns }: Snapshot, spec: SourceTable): boolean {
  return (
    description === spec.description && sameName(partitionColumns.join(), spec.partition_by.join())
  );
}

async function wasBuiltWith(table: DeltaTable, fingerprint: string): Promise<boolean> {
  return (await table.latestNote())?.fingerprint === fingerprint;
}
