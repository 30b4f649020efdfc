import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../core/errors.ts';
import { quoteText } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { findTable, sameName } from '../lakehouse/catalog.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { areLatest } from '../lakehouse/latest-versions.ts';
import { tableName } from '../project/names.ts';
import { scoreSpecOf, type ModelSpec, type Project } from '../project/project.ts';
import { predictionLogOf } from '../project/serve-schema.ts';
import type { ModelVersion, Scoring } from '../protocol/models.ts';
import type { ScoringRequest } from '../protocol/registry.ts';
import { findVersion } from '../registry/choose-version.ts';
import type { Services } from '../registry/services.ts';
import type { ClusterScoring } from './cluster-scorer.ts';
import { periodColumn } from './score-columns.ts';
import { planScores, refuseNoRows, scoringVersion, type ScorePlan } from './score-plan.ts';
import { fillSheet } from './score-sheet.ts';
import { writeScores, type ScoreTable } from './write-scores.ts';

/** Whatever the request gives stands in for the same setting of `score`. */
export async function scoreModel(
  services: Services & ClusterScoring,
  spec: ModelSpec,
  request: ScoringRequest & { into?: string },
  task: Task,
): Promise<Scoring> {
  const { project, lakehouse, registry } = services;
  if (request.into !== undefined) checkInto(project, spec, request.into);
  const into = request.into ?? scoreSpecOf(spec).into;
  const table = lakehouse.writableTable(into);

  using session = await lakehouse.session(task.signal);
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
  const destination = {
    name: into,
    table,
    key: spec.key,
    period: periodColumn(spec, plan.read.columns)?.name,
    note: { inputs: plan.read.inputs, scoring: recipe(spec, plan.version, plan.where) },
  };
  const written = await (cluster?.score(plan, destination) ??
    predictAndWrite(services, session, plan, destination, task));
  return { table: into, ...written, model_version: plan.version.version };
}

/** The commit's note gains the number of `rows`. */
async function predictAndWrite(
  { lakehouse }: Services,
  session: Session,
  plan: ScorePlan,
  destination: ScoreTable,
  task: Task,
): Promise<{ version: number; rows: number }> {
  using sheet = await fillSheet(lakehouse, session, plan, task);
  const { rows } = sheet;
  refuseNoRows(plan, rows);
  task.progress({ message: `Writing ${destination.name}` });
  const scores = `SELECT *, ${quoteText(plan.version.name)} AS model_name,
                         ${plan.version.version}::BIGINT AS model_version,
                         TIMESTAMPTZ '${new Date().toISOString()}' AS scored_at
                  FROM (${sheet.scores})`;
  const note = { ...destination.note, rows };
  return { version: await writeScores(sheet.session, scores, { ...destination, note }), rows };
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

  const note = (await lakehouse.table(into).latestNote()) ?? {};
  const holds =
    isDeepStrictEqual(note.scoring, recipe(spec, chosen, where)) &&
    (await areLatest(lakehouse, note.inputs ?? {}));
  if (!holds) return undefined;
  const rows = Number(note.rows);
  return { table: into, version: stored.version, rows, model_version: chosen.version };
}

/** All that decides the scores, apart from the rows of the input tables. */
function recipe(spec: ModelSpec, { version, run_id }: ModelVersion, where?: string): object {
  const { table, bands = false } = scoreSpecOf(spec);
  return {
    model: spec.name,
    version,
    run_id,
    table,
    where: where ?? null,
    key: spec.key,
    period: spec.monitor?.period ?? null,
    bands,
  };
}
