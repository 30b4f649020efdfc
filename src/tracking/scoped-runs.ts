import type { RunScope, RunSource } from '../protocol/live.ts';
import { MLFLOW_TAGS, RUN_TAGS, type Run } from '../protocol/runs.ts';
import { lowerIsBetter } from '../protocol/views-metrics.ts';
import type { StateDatabase } from './database.ts';
import { readRuns } from './read-runs.ts';

/** Of top-level runs and of nested ones, so that a long search cannot crowd out its parent. */
const MOST_OF_EACH = 30;

const tag = (key: string): string =>
  `(SELECT value FROM tags WHERE owner = runs.id AND key = '${key}')`;

/** An MLproject's run has the project's folder as its source, and may name a script besides. */
const SOURCE = `coalesce(
  (SELECT value FROM tags
   WHERE owner = runs.id AND key = '${MLFLOW_TAGS.entryPoint}' AND value LIKE '%.py'),
  ${tag(MLFLOW_TAGS.source)})`;
const IS_CLIENTS = `${tag(RUN_TAGS.model)} IS NULL AND ${tag(RUN_TAGS.monitored)} IS NULL`;
const IS_ACTIVE = `lifecycle = 'active'`;

/** A condition on `runs`, and the values of its parameters. */
function within(scope: RunScope): [string, Record<string, string | null>] {
  if ('model' in scope) {
    return [
      `${IS_ACTIVE} AND ${tag(RUN_TAGS.model)} = @model AND ${tag(RUN_TAGS.learner)} IS @learner`,
      { model: scope.model, learner: scope.learner ?? null },
    ];
  }
  return [
    `${IS_ACTIVE} AND coalesce(${SOURCE}, '') IN (SELECT value FROM json_each(@sources))
     AND ${IS_CLIENTS}`,
    { sources: JSON.stringify(scope.sources.map((source) => source ?? '')) },
  ];
}

/** The scripts and notebooks that have logged to this project. */
export function runSources(database: StateDatabase): RunSource[] {
  return database.column(
    `SELECT DISTINCT nullif(${SOURCE}, '') FROM runs WHERE ${IS_ACTIVE} AND ${IS_CLIENTS}`,
  );
}

/** Newest first. With a key, only runs that have logged it. */
export function recentRuns(database: StateDatabase, scope: RunScope, key?: string): Run[] {
  const [condition, values] = within(scope);
  const rows = database.column<number>(
    `SELECT id FROM (
       SELECT id, start_time, row_number() OVER (
         PARTITION BY ${tag(MLFLOW_TAGS.parent)} IS NULL ORDER BY start_time DESC, id DESC) AS place
       FROM runs WHERE ${condition}
         AND (@key IS NULL OR EXISTS (SELECT 1 FROM latest_metrics WHERE run = runs.id AND key = @key)))
     WHERE place <= ${MOST_OF_EACH} ORDER BY start_time DESC, id DESC`,
    { ...values, key: key ?? null },
  );
  return readRuns(database, rows);
}

/** By the value that each finished run ended on, if that is finite. A tie goes to the earlier. */
export function bestRun(database: StateDatabase, scope: RunScope, key: string): Run | null {
  const [condition, values] = within(scope);
  const rows = database.column<number>(
    `SELECT id FROM runs JOIN latest_metrics AS last ON last.run = runs.id AND last.key = @key
     WHERE status = 'FINISHED' AND NOT is_nan AND abs(last.value) <= ${Number.MAX_VALUE}
       AND ${condition}
     ORDER BY last.value ${lowerIsBetter(key) ? 'ASC' : 'DESC'}, start_time LIMIT 1`,
    { ...values, key },
  );
  return readRuns(database, rows)[0] ?? null;
}
