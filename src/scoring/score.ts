import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { findTable, sameName } from '../lakehouse/catalog.ts';
import type { DeltaTable } from '../lakehouse/delta/table.ts';
import { storedColumns } from '../lakehouse/delta/write.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { amended } from '../lakehouse/amendments.ts';
import { refuseForeignTable } from '../lakehouse/guard.ts';
import { areLatest } from '../lakehouse/latest-versions.ts';
import { fingerprinted, type Rules } from '../project/fingerprint.ts';
import { tableName } from '../project/names.ts';
import { scoreSpecOf, type ModelSpec, type Project } from '../project/project.ts';
import type { ScoreSettings } from '../project/score-schema.ts';
import { predictionLogOf } from '../project/serve-schema.ts';
import type { ModelVersion, Scoring } from '../protocol/models.ts';
import type { ScoreWriting, ScoringRequest } from '../protocol/registry.ts';
import { findVersion } from '../registry/choose-version.ts';
import type { Services } from '../registry/services.ts';
import { changedRows, inputIdentity } from './changed-rows.ts';
import type { ClusterScoring, Scored } from './cluster-scorer.ts';
import type { Protection } from './final-scores.ts';
import { localEngine } from './local-engine.ts';
import { countMissing, mayWarn, warnOfMissing, watchedInputs } from './missing-features.ts';
import { archiveOf, periodColumn } from './score-columns.ts';
import { planScores, refuseNoRows, scoringVersion, type ScorePlan } from './score-plan.ts';
import { fillSheet } from './score-sheet.ts';
import { writeScores, type ScoreTable } from './write-scores.ts';

const SCORE_RULES: Rules<ScoreSettings> = {
  table: 'as released',
  where: 'as released',
  bands: 'as released',
  rescore: { unless: false },
  // The note is stored in this table, and holds the version that these chose.
  into: 'never',
  stage: 'never',
  alias: 'never',
  version: 'never',
};

/** Whatever the request gives stands in for the same setting of `score`. */
export async function scoreModel(
  services: Services & ClusterScoring,
  spec: ModelSpec,
  request: ScoringRequest & ScoreWriting,
  task: Task,
): Promise<Scoring> {
  const { project, lakehouse, registry } = services;
  if (request.into !== undefined) checkInto(project, spec, request.into);
  const into = request.into ?? scoreSpecOf(spec).into;
  const table = lakehouse.writableTable(into);

  using session = await lakehouse.session(task.signal);
  const current = await table.latest(session);
  if (current) await refuseForeignTable(into, current);
  const folder = registry.modelFolder(scoringVersion(registry, spec, request));
  await using cluster = await services.onCluster?.(folder, task);
  const plan = await planScores(
    services,
    session,
    spec,
    { ...request, isElsewhere: !!cluster },
    task,
  );
  if (spec.key.length === 0) {
    task.warn(`${spec.name} has no key, so its scores cannot be joined to their rows. Add "key".`);
  }
  const { version, model } = plan;
  const archive = archiveOf(into);
  const destination: ScoreTable = {
    name: into,
    table,
    archive: { name: archive, table: lakehouse.writableTable(archive) },
    key: spec.key,
    period: periodColumn(spec, plan.read.columns)?.name,
    model: { name: version.name, version: version.version, task: model.task },
    protection: await protectionOf(services, spec, request, { plan, table }),
    isPartial: plan.where !== scoreSpecOf(spec).where,
    note: {
      inputs: plan.read.inputs,
      scoring: recipe(spec, version, plan.where),
      input_identity: await inputIdentity({ lakehouse, session }, plan),
      target: model.target,
    },
  };
  const { missing, ...written } = await (cluster?.score(plan, destination) ??
    predictAndWrite(services, session, plan, destination, task));
  await warnOfMissing({ lakehouse, session }, plan, { rows: written.rows, missing }, task);
  return { table: into, ...written, model_version: version.version };
}

async function protectionOf(
  { registry }: Services,
  spec: ModelSpec,
  request: ScoringRequest & ScoreWriting,
  { plan, table }: { plan: ScorePlan; table: DeltaTable },
): Promise<Protection> {
  const declared = scoreSpecOf(spec);
  const lastTarget = (await table.exists()) ? (await table.latestNote())?.target : undefined;
  // The outcomes of one target say nothing about the scores of another.
  const isNewTarget = typeof lastTarget === 'string' && !sameName(lastTarget, plan.model.target);
  const outcomes = !(request.rescore ?? declared.rescore) && !isNewTarget;
  const usual = findVersion(registry, spec.name, declared)?.version;
  const isNamed = request.version !== undefined || plan.version.version !== usual;
  const pastPeriods = outcomes && !isNamed;
  return { outcomes, pastPeriods, backtests: pastPeriods && request.where === undefined };
}

async function predictAndWrite(
  { lakehouse }: Services,
  session: Session,
  plan: ScorePlan,
  destination: ScoreTable,
  task: Task,
): Promise<Scored> {
  await using changed = await changedRows({ lakehouse, session }, plan, destination);
  const unchanged = changed?.unchanged ?? 0;
  using sheet = await fillSheet(lakehouse, session, { ...plan, only: changed?.sql }, task);
  const { rows, incomplete } = sheet;
  refuseNoRows(plan, rows + unchanged);
  // The warning is about all the scores that stand, and the sheet counted only the new ones.
  const missing =
    unchanged > 0 || mayWarn(incomplete, rows)
      ? await countMissing(session, plan.read.sql, watchedInputs(plan))
      : {};
  task.progress({ message: `Writing ${destination.name}` });
  const engine = localEngine(sheet.session);
  const query = `SELECT *, ${engine.text(plan.version.name)} AS model_name,
                        ${plan.version.version}::BIGINT AS model_version,
                        ${engine.instant(new Date().toISOString())} AS scored_at
                 FROM (${sheet.scores})`;
  const scores = {
    query,
    columns: storedColumns(await sheet.session.columns(query)),
    rows,
    unchanged,
  };
  return { ...(await writeScores(sheet.session, engine, scores, destination)), missing };
}

function checkInto(project: Project, spec: ModelSpec, into: string): void {
  if (!tableName.safeParse(into).success) {
    throw new MedallionError('usage', `"${into}" is no table name. Write one like gold.scores.`);
  }
  const models = [...project.models.values()];
  const taken = [
    ...models.filter(({ name }) => name !== spec.name).map((it) => scoreSpecOf(it).into),
    ...models.flatMap((it) => predictionLogOf(it) ?? []),
  ];
  if (findTable(project, into)?.spec ?? taken.some((name) => sameName(name, into))) {
    throw new MedallionError(
      'usage',
      `Another step of the project writes ${into}. Name a new table.`,
    );
  }
}

/** The last scoring, provided that scoring again would only repeat it. */
export async function currentScores(
  { lakehouse, registry }: Services,
  spec: ModelSpec,
): Promise<Scoring | undefined> {
  const { into, where, ...choice } = scoreSpecOf(spec);
  const chosen = findVersion(registry, spec.name, choice);
  const stored = await lakehouse.describe(into);
  if (!chosen || !stored) return undefined;

  const table = lakehouse.table(into);
  const note = await amended(table, (await table.latestNote()) ?? {});
  const holds =
    isDeepStrictEqual(note.scoring, recipe(spec, chosen, where)) &&
    (await areLatest(lakehouse, note.inputs ?? {}));
  if (!holds) return undefined;
  // Release 0.1.0 noted only the rows.
  const {
    rows,
    unchanged = 0,
    kept = 0,
    replaced = 0,
    removed = 0,
    replaced_into = null,
  } = note as Partial<Scoring>;
  const counts = { rows: Number(rows), unchanged, kept, replaced, removed, replaced_into };
  return { table: into, version: stored.version, ...counts, model_version: chosen.version };
}

/** All that decides the scores, apart from the rows of the input tables. */
function recipe(spec: ModelSpec, { version, run_id }: ModelVersion, where?: string): object {
  const { bands = false, ...declared } = scoreSpecOf(spec);
  return {
    model: spec.name,
    version,
    run_id,
    key: spec.key,
    period: spec.monitor?.period ?? null,
    ...fingerprinted({ ...declared, where: where ?? null, bands }, SCORE_RULES),
  };
}
