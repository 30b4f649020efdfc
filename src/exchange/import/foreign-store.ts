import type {
  Entry,
  Lifecycle,
  LoggedModel,
  MlflowMetric,
  MlflowRegisteredModel,
  MlflowRun,
} from '../../tracking/entities.ts';

/** One of MLflow's own stores, opened only to be read. Artifact addresses are as it wrote them. */
export interface ForeignStore extends Disposable {
  /** Folders that may now hold what its artifact addresses name. */
  nearby: string[];
  experiments(): ForeignExperiment[];
  registeredModels(): ForeignModel[];
}

/** Each run or model is read only when asked for, so that a damaged one spoils no other. */
export type Lazily<T> = { id: string; read: () => T }[];

export interface ForeignExperiment {
  experiment_id: string;
  name: string;
  lifecycle_stage: Lifecycle;
  creation_time?: number;
  last_update_time?: number;
  tags: Entry[];
  runs(): Lazily<ForeignRun>;
  loggedModels(): Lazily<ForeignLoggedModel>;
}

export interface ForeignRun extends MlflowRun {
  points(): Iterable<MlflowMetric>;
}

export interface ForeignLoggedModel extends LoggedModel {
  lifecycle: Lifecycle;
  points: (MlflowMetric & { run_id: string })[];
}

export interface ForeignModel extends Omit<MlflowRegisteredModel, 'latest_versions'> {
  versions: ForeignVersion[];
}

export interface ForeignVersion {
  version: number;
  stage: string;
  source: string;
  /** Where the files are, if `source` only leads there. */
  location?: string;
  run_id?: string;
  run_link?: string;
  description?: string;
  creation_timestamp: number;
  last_updated_timestamp: number;
  tags: Entry[];
}

/** Both stores keep a logged model's status as protobuf's number for it. */
export function loggedModelStatus(number: number): LoggedModel['info']['status'] {
  if (number === 2) return 'LOGGED_MODEL_READY';
  return number === 3 ? 'LOGGED_MODEL_UPLOAD_FAILED' : 'LOGGED_MODEL_PENDING';
}
