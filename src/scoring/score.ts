import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../core/errors.ts';
import { quoteText } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { areLatest } from '../lakehouse/latest-versions.ts';
import { scoreSpecOf, type ModelSpec } from '../project/project.ts';
import type { ModelVersion, Scoring } from '../protocol/models.ts';
import { productionVersion } from '../registry/choose-version.ts';
import type { Services } from '../registry/services.ts';
import { predictRows } from '../training/predict.ts';
import { loadModel } from '../training/stored-model.ts';
import { carriedColumns, periodColumn } from './score-columns.ts';
import { writeScores } from './write-scores.ts';

/** Scores rows with the Production version. `where` stands in for `score.where`. */
export async function scoreModel(
  { lakehouse, registry }: Services,
  spec: ModelSpec,
  request: { where?: string },
  task: Task,
): Promise<Scoring> {
  const { table: source, into, where: declaredWhere } = scoreSpecOf(spec);
  const where = request.where ?? declaredWhere;
  const production = productionVersion(registry, spec.name);
  task.progress({ message: `Scoring with ${spec.name} version ${production.version}` });

  using session = await lakehouse.session(task.signal);
  const model = await loadModel(registry.modelFolder(production));
  const read = await lakehouse.read(session, source, { lookups: model.origin.lookups, where });
  const keep = carriedColumns(spec, read.columns).map(({ name }) => name);
  if (spec.key.length === 0) {
    task.warn(`${spec.name} has no key, so its scores cannot be joined to their rows. Add "key".`);
  }
  const predicted = await predictRows(session, model, read.sql, { keep, task });

  const table = lakehouse.writableTable(into);
  const rows = await session.count(predicted);
  if (rows === 0 && where !== undefined) {
    throw new MedallionError(
      'data',
      `No row of ${source} meets "${where}", so nothing was scored. Check the condition.`,
    );
  }

  const scores = `SELECT *, ${quoteText(spec.name)} AS model_name,
                         ${production.version}::BIGINT AS model_version,
                         TIMESTAMPTZ '${new Date().toISOString()}' AS scored_at
                  FROM (${predicted})`;
  const version = await writeScores(session, scores, {
    name: into,
    table,
    key: spec.key,
    period: periodColumn(spec, read.columns)?.name,
    note: { inputs: read.inputs, scoring: recipe(spec, production, where), rows },
  });
  return { table: into, version, rows, model_version: production.version };
}

/** The last scoring, provided that scoring again would only repeat it. */
export async function currentScores(
  { lakehouse, registry }: Services,
  spec: ModelSpec,
): Promise<Scoring | undefined> {
  const { into, where } = scoreSpecOf(spec);
  const production = registry.production(spec.name);
  const stored = await lakehouse.describe(into);
  if (!production || !stored) return undefined;

  const note = (await lakehouse.table(into).latestNote()) ?? {};
  const holds =
    isDeepStrictEqual(note.scoring, recipe(spec, production, where)) &&
    (await areLatest(lakehouse, note.inputs ?? {}));
  if (!holds) return undefined;
  const rows = Number(note.rows);
  return { table: into, version: stored.version, rows, model_version: production.version };
}

/** All that decides the scores, apart from the rows of the input tables. */
function recipe(spec: ModelSpec, { version, run_id }: ModelVersion, where?: string): object {
  return {
    model: spec.name,
    version,
    run_id,
    table: scoreSpecOf(spec).table,
    where: where ?? null,
    key: spec.key,
    period: spec.monitor?.period ?? null,
  };
}
