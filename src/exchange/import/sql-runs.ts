import type { DatasetInput, Entry, Lifecycle, MlflowMetric } from '../../tracking/entities.ts';
import type { MlflowRunInfo } from '../../tracking/entities.ts';
import type { DatabaseCopy } from './database-copy.ts';
import { loggedModelStatus, type ForeignLoggedModel } from './foreign-store.ts';
import type { ForeignRun, Lazily } from './foreign-store.ts';

export const ENTRY = "key, coalesce(value, '') AS value";

const RUNS = `
  SELECT run_uuid AS run_id, coalesce(name, '') AS run_name, coalesce(user_id, '') AS user_id,
         status, coalesce(start_time, 0) AS start_time, end_time, artifact_uri, lifecycle_stage
  FROM runs WHERE experiment_id = ? ORDER BY start_time`;

const POINTS = `
  SELECT key, iif(is_nan, 'NaN', value) AS value, coalesce(timestamp, 0) AS timestamp, step
  FROM metrics WHERE run_uuid = ?`;

const DATASETS = `
  SELECT input_uuid, name, digest, dataset_source_type AS source_type, dataset_source AS source,
         dataset_schema AS schema, dataset_profile AS profile
  FROM inputs JOIN datasets ON dataset_uuid = source_id
  WHERE inputs.source_type = 'DATASET' AND destination_type = 'RUN' AND destination_id = ?`;

const MODEL_LINKS = `
  SELECT * FROM inputs WHERE source_type IN ('RUN_INPUT', 'RUN_OUTPUT') AND source_id = ?`;

/** Only the run's own copy of a point says whether its 0 stands for NaN. */
const MODEL_POINTS = `
  SELECT metric_name AS key, metric_timestamp_ms AS timestamp, metric_step AS step, run_id,
         dataset_name, dataset_digest,
         iif(metric_value IS NULL OR metric_value = 0 AND EXISTS (
               SELECT 1 FROM metrics WHERE is_nan AND (run_uuid, key, timestamp, step) =
                 (run_id, metric_name, metric_timestamp_ms, metric_step)),
             'NaN', metric_value) AS value
  FROM logged_model_metrics WHERE model_id = ?`;

interface ModelRow {
  model_id: string;
  name: string;
  artifact_location: string;
  status: number;
  lifecycle_stage: Lifecycle;
  model_type?: string;
  source_run_id?: string;
  creation_timestamp_ms: number;
  last_updated_timestamp_ms: number;
}

export function runsOf(copy: DatabaseCopy, experimentId: number): Lazily<ForeignRun> {
  return copy
    .rows<MlflowRunInfo>('runs', RUNS, experimentId)
    .map((info) => ({ id: info.run_id, read: () => readRun(copy, info) }));
}

function readRun(copy: DatabaseCopy, info: MlflowRunInfo): ForeignRun {
  const entries = (table: string): Entry[] =>
    copy.rows(table, `SELECT ${ENTRY} FROM ${table} WHERE run_uuid = ?`, info.run_id);
  const links = copy.rows<{ source_type: string; destination_id: string; step?: number }>(
    'inputs',
    MODEL_LINKS,
    info.run_id,
  );
  const linked = (role: string) =>
    links
      .filter(({ source_type }) => source_type === role)
      .map(({ destination_id, step }) => ({ model_id: destination_id, step }));
  return {
    info,
    data: { params: entries('params'), tags: entries('tags') },
    inputs: { dataset_inputs: datasetsOf(copy, info.run_id), model_inputs: linked('RUN_INPUT') },
    outputs: { model_outputs: linked('RUN_OUTPUT') },
    points: () => copy.each<MlflowMetric>('metrics', POINTS, info.run_id),
  };
}

function datasetsOf(copy: DatabaseCopy, runId: string): DatasetInput[] {
  const tags = 'SELECT name AS key, value FROM input_tags WHERE input_uuid = ?';
  return copy
    .rows<DatasetInput['dataset'] & { input_uuid: string }>('datasets', DATASETS, runId)
    .map(({ input_uuid, ...dataset }) => ({
      dataset,
      tags: copy.rows<Entry>('input_tags', tags, input_uuid),
    }));
}

export function loggedModelsOf(
  copy: DatabaseCopy,
  experimentId: number,
): Lazily<ForeignLoggedModel> {
  const models = 'SELECT * FROM logged_models WHERE experiment_id = ?';
  return copy
    .rows<ModelRow>('logged_models', models, experimentId)
    .map((row) => ({ id: row.model_id, read: () => readLoggedModel(copy, row) }));
}

function readLoggedModel(copy: DatabaseCopy, row: ModelRow): ForeignLoggedModel {
  const entries = (kind: 'param' | 'tag'): Entry[] =>
    copy.rows(
      `logged_model_${kind}s`,
      `SELECT ${kind}_key AS key, coalesce(${kind}_value, '') AS value
       FROM logged_model_${kind}s WHERE model_id = ?`,
      row.model_id,
    );
  return {
    info: {
      ...row,
      experiment_id: '',
      status: loggedModelStatus(row.status),
      artifact_uri: row.artifact_location,
      tags: entries('tag'),
    },
    data: { params: entries('param') },
    lifecycle: row.lifecycle_stage,
    points: copy.rows('logged_model_metrics', MODEL_POINTS, row.model_id),
  };
}
