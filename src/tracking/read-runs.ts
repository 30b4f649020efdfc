import { MLFLOW_TAGS, type Run } from '../protocol/runs.ts';
import type { StateDatabase } from './database.ts';
import type { MlflowRun } from './entities.ts';
import { entriesJson } from './entries.ts';
import { POINT_JSON_FIELDS } from './metrics.ts';
import { RUN_DATASETS, TABLE_VERSIONS_JSON } from './run-inputs.ts';
import { existingRun } from './runs.ts';
import type { JsonPage, Page } from './search/pages.ts';

const RUNS_PER_PIECE = 50;

export const RUN_ARTIFACT_URI = `coalesce(runs.artifact_uri,
  'mlflow-artifacts:/' || runs.experiment_id || '/' || run_id || '/artifacts')`;

const models = (role: string, fields: string): string =>
  `(SELECT jsonb_group_array(json_object(${fields}) ORDER BY rowid)
    FROM run_models WHERE run = runs.id AND role = '${role}')`;

/** Patching an empty object drops the fields that are NULL. */
const MLFLOW_RUN_JSON = `json_object(
  'info', json_patch('{}', json_object(
    'run_id', run_id, 'run_uuid', run_id, 'run_name', name,
    'experiment_id', CAST(experiment_id AS TEXT), 'user_id', user, 'status', status,
    'start_time', start_time, 'end_time', nullif(end_time, 0),
    'artifact_uri', ${RUN_ARTIFACT_URI}, 'lifecycle_stage', lifecycle)),
  'data', json_object(
    'metrics', (SELECT jsonb_group_array(json_object(${POINT_JSON_FIELDS}))
                FROM latest_metrics WHERE run = runs.id),
    'params', ${entriesJson('params', 'runs.id')},
    'tags', ${entriesJson('tags', 'runs.id')}),
  'inputs', json_object(
    'dataset_inputs', (SELECT jsonb_group_array(json_object(
      'tags', json(tags),
      'dataset', json_patch('{}', json_object(
        'name', datasets.name, 'digest', digest, 'source_type', source_type, 'source', source,
        'schema', nullif(schema, ''), 'profile', nullif(profile, ''))))) FROM ${RUN_DATASETS}),
    'model_inputs', ${models('input', "'model_id', model_id")}),
  'outputs', json_object('model_outputs', ${models('output', "'model_id', model_id, 'step', step")}))`;

const RUN_JSON = `json_object(
  'run_id', run_id, 'experiment_id', CAST(experiment_id AS TEXT),
  'parent_run_id', (SELECT value FROM tags WHERE owner = runs.id AND key = '${MLFLOW_TAGS.parent}'),
  'name', name, 'status', status, 'start_time', start_time, 'end_time', nullif(end_time, 0),
  'user', user, 'lifecycle_stage', lifecycle,
  'params', (SELECT jsonb_group_object(key, value) FROM params WHERE owner = runs.id),
  'metrics', (SELECT jsonb_group_object(key, iif(is_nan, 'NaN', value))
              FROM latest_metrics WHERE run = runs.id),
  'tags', (SELECT jsonb_group_object(key, value) FROM tags WHERE owner = runs.id),
  'inputs', ${TABLE_VERSIONS_JSON})`;

const select = (json: string): string =>
  `SELECT (SELECT ${json} FROM runs WHERE id = wanted.value) FROM json_each(?) AS wanted`;
const [SELECT_RUNS, SELECT_MLFLOW_RUNS] = [select(RUN_JSON), select(MLFLOW_RUN_JSON)];

/** The runs with these row ids, in the same order. */
export function readRuns(database: StateDatabase, rows: number[]): Run[] {
  const runs = database.documents<Run>(SELECT_RUNS, JSON.stringify(rows));
  for (const { metrics } of runs) {
    for (const key in metrics) if (typeof metrics[key] === 'string') metrics[key] = NaN;
  }
  return runs;
}

/** Each run as an `MlflowRun`, which the server passes on without parsing it. */
export function runsPage(
  database: StateDatabase,
  { items, next_page_token }: Page<number>,
): JsonPage {
  function* pieces(): Generator<string> {
    for (let start = 0; start < items.length; start += RUNS_PER_PIECE) {
      yield mlflowRunsJson(database, items.slice(start, start + RUNS_PER_PIECE));
    }
  }
  return { pieces: pieces(), next_page_token };
}

function mlflowRunsJson(database: StateDatabase, rows: number[]): string {
  return database.column(SELECT_MLFLOW_RUNS, JSON.stringify(rows)).join();
}

export function getRun(database: StateDatabase, runId: string): MlflowRun {
  const rows = [existingRun(database, runId).id];
  return JSON.parse(mlflowRunsJson(database, rows)) as MlflowRun;
}
