import { quoteName } from '../../core/sql-text.ts';
import type { Task } from '../../core/task.ts';
import type { TableSpec } from '../../project/project.ts';
import type { BuildNote } from '../../protocol/builds.ts';
import type { BuildMode } from '../../protocol/tables.ts';
import { nameList } from '../columns.ts';
import type { CommitOptions } from '../delta/plan-write.ts';
import { restoreTable } from '../delta/restore.ts';
import { scanSql } from '../delta/scan.ts';
import type { AddFile, DeltaTable, Snapshot } from '../delta/table.ts';
import { commitWrite, discardStaged, stageFiles, writeTable, type Staged } from '../delta/write.ts';
import { SOURCE_PROPERTY } from '../ingest/load-record.ts';
import { lastChange } from '../last-change.ts';
import type { Binder } from '../query/binder.ts';
import { explainErrors } from '../query/sql-errors.ts';
import { sideTable } from '../side-tables.ts';
import { centresFor, clusterSql } from './clusters.ts';
import type { Definition } from './definition.ts';
import { definitionDigest } from './fingerprint.ts';
import type { BuildPlan } from './incremental/plan.ts';
import { hasRules } from './rules.ts';
import { piecesOfRewrite, slicesOfWorkTable, type Piece } from './slices.ts';
import { CENTRES_PROPERTY, readCentres, writeCentres } from './stored-centres.ts';
import { siftRows, WORK_TABLE } from './work-table.ts';

export interface Build {
  binder: Binder;
  spec: TableSpec;
  definition: Definition;
  fingerprint: string;
  table: DeltaTable;
  /** The table as it was when the build began. */
  current: Snapshot | undefined;
  /** The rows of a source table, as they were loaded. */
  loaded: Snapshot | undefined;
  task: Task;
}

const MODES: Record<BuildPlan['kind'], BuildMode> = {
  full: 'full',
  append: 'append',
  merge: 'merge',
  partitions: 'merge',
};

/** What a build is about to commit. */
interface Output {
  pieces: Piece[];
  /** The files that a merge rewrites. */
  rewritten?: AddFile[];
  centres?: string;
  note?: Partial<BuildNote>;
}

/** Puts the plan's rows through the table's rules, and commits what is left as its next version. */
export async function writeRows(build: Build, plan: BuildPlan): Promise<void> {
  if (hasRules(build.spec) || build.definition.query?.columnsDependOnRows) {
    return commit(build, plan, await applyRules(build, plan));
  }
  const output = { pieces: [{ rows: plan.rows.text }] };
  return explainErrors(plan.rows, () => commit(build, plan, output));
}

async function applyRules(build: Build, plan: BuildPlan): Promise<Output> {
  const { binder, spec, current, task } = build;
  const { columns, rules } = plan;
  const { quality, dropped, rewrites } = await siftRows(binder.session, spec, plan, task);
  const kept = readCentres(spec.name, current?.properties ?? {});
  const clusters = await centresFor(binder, spec, rules.clusters, { rows: WORK_TABLE, kept, task });
  const dropped_version =
    dropped === undefined ? undefined : await writeDropped(build, plan, dropped);

  const added = clusters.map(
    (cluster) => `, ${clusterSql(cluster)} AS ${quoteName(cluster.rule.name)}`,
  );
  const selection = nameList(columns) + added.join('');
  const mayMerge = rules.identity.length > 0 && rules.partitionBy.length + clusters.length === 0;
  const centres = Object.fromEntries(clusters.map(({ rule, fitted }) => [rule.name, fitted]));
  return {
    pieces: [
      ...rewrites.flatMap((rewrite) => (current ? piecesOfRewrite(current, rewrite) : [])),
      ...(mayMerge
        ? await slicesOfWorkTable(binder.session, selection, columns)
        : [{ rows: `SELECT ${selection} FROM ${WORK_TABLE}` }]),
    ],
    rewritten: rewrites.flatMap(({ files }) => files),
    centres: clusters.length > 0 ? writeCentres(centres) : undefined,
    note: { ...quality, dropped_version },
  };
}

/** Gives the side table's version. No reader sees it until the table's own commit points at it. */
async function writeDropped(build: Build, plan: BuildPlan, dropped: string): Promise<number> {
  const { session } = build.binder;
  const side = sideTable(build.table, 'dropped');
  const write = async (rows: string, options: CommitOptions): Promise<number> =>
    (await writeTable(session, side, rows, options)).version;
  const earlier = plan.kind === 'full' ? undefined : plan.last.dropped;
  if (!earlier) return write(dropped, { mode: 'overwrite' });
  if (plan.kind === 'partitions') {
    const rest = `FROM (${await scanSql(session, earlier)}) WHERE (${plan.touched.condition}) IS NOT TRUE`;
    return write(`${rest} UNION ALL ${dropped}`, { mode: 'overwrite' });
  }

  // A build that was stopped may have got as far as this.
  if ((await lastChange(await side.snapshot(session))).version > earlier.version) {
    await restoreTable(session, side, earlier.version);
  }
  const base = await side.snapshot(session);
  return (await session.count(dropped)) > 0
    ? write(dropped, { mode: 'append', base })
    : base.version;
}

async function commit(build: Build, plan: BuildPlan, output: Output): Promise<void> {
  const { binder, spec, table, current } = build;
  const { session } = binder;
  const note: BuildNote = {
    fingerprint: build.fingerprint,
    definition: await definitionDigest(binder, spec, build.definition),
    inputs: binder.inputs,
    raw_version: build.loaded?.version,
    mode: MODES[plan.kind],
    reason: plan.reason,
    ...output.note,
  };
  const into = plan.kind === 'full' ? undefined : current;
  const remove = plan.kind === 'partitions' ? plan.touched.files : (output.rewritten ?? []);

  const staged: Staged[] = [];
  try {
    for (const { rows, position } of output.pieces) {
      const layout = { into, partitionBy: plan.rules.partitionBy };
      staged.push({ ...(await stageFiles(session, table, rows, layout)), position });
    }
    await commitWrite(session, table, staged, {
      mode: !into ? 'overwrite' : remove.length > 0 ? { remove } : 'append',
      base: current ?? null,
      description: spec.description ?? null,
      // Whatever a loader once recorded about this table's rows is no longer true.
      properties: { [CENTRES_PROPERTY]: output.centres ?? null, [SOURCE_PROPERTY]: null },
      note,
    });
  } catch (error) {
    await discardStaged(table, staged);
    throw error;
  }
}
