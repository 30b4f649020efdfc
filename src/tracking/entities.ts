import type { Stage } from '../protocol/models.ts';
import type { RunStatus } from '../protocol/runs.ts';

/** Everything that is stored, in the shapes of MLflow's REST API. */

export interface Entry {
  key: string;
  value: string;
}

export type Lifecycle = 'active' | 'deleted';
export type ViewType = 'ACTIVE_ONLY' | 'DELETED_ONLY' | 'ALL';

export interface MlflowExperiment {
  experiment_id: string;
  name: string;
  artifact_location: string;
  lifecycle_stage: Lifecycle;
  creation_time: number;
  last_update_time: number;
  tags?: Entry[];
}

export interface MlflowMetric {
  key: string;
  /** JSON has no other way to say these three. `Number()` reads them all. */
  value: number | 'NaN' | 'Infinity' | '-Infinity';
  timestamp: number;
  step: number;
  model_id?: string;
  dataset_name?: string;
  dataset_digest?: string;
}

export interface DatasetInput {
  dataset: {
    name: string;
    digest: string;
    source_type: string;
    source: string;
    schema?: string;
    profile?: string;
  };
  tags?: Entry[];
}

export interface MlflowRunInfo {
  run_id: string;
  run_name: string;
  experiment_id: string;
  user_id: string;
  status: RunStatus;
  start_time: number;
  end_time?: number;
  /** Left out when a run is written, it means the project's own store. */
  artifact_uri?: string;
  lifecycle_stage: Lifecycle;
}

export interface MlflowRun {
  info: MlflowRunInfo;
  data: { metrics?: MlflowMetric[]; params?: Entry[]; tags?: Entry[] };
  inputs?: { dataset_inputs?: DatasetInput[]; model_inputs?: { model_id: string }[] };
  outputs?: { model_outputs?: { model_id: string; step?: number }[] };
}

export const LOGGED_MODEL_STATUSES = [
  'LOGGED_MODEL_PENDING',
  'LOGGED_MODEL_READY',
  'LOGGED_MODEL_UPLOAD_FAILED',
] as const;

export interface LoggedModel {
  info: {
    model_id: string;
    experiment_id: string;
    name: string;
    status: (typeof LOGGED_MODEL_STATUSES)[number];
    artifact_uri?: string;
    model_type?: string;
    source_run_id?: string;
    creation_timestamp_ms: number;
    last_updated_timestamp_ms: number;
    tags?: Entry[];
  };
  data: { params?: Entry[]; metrics?: MlflowMetric[] };
}

export interface MlflowModelVersion {
  name: string;
  version: string;
  current_stage: Stage;
  source: string;
  /** Empty for a version that has no run. */
  run_id: string;
  run_link: string;
  description: string;
  creation_timestamp: number;
  last_updated_timestamp: number;
  tags?: Entry[];
  aliases?: string[];
}

export interface MlflowRegisteredModel {
  name: string;
  description?: string;
  creation_timestamp: number;
  last_updated_timestamp: number;
  /** The newest in each stage. */
  latest_versions?: MlflowModelVersion[];
  tags?: Entry[];
  aliases?: { alias: string; version: string }[];
}
