import type { TableVersions } from './tables.ts';

export type RunStatus = 'RUNNING' | 'SCHEDULED' | 'FINISHED' | 'FAILED' | 'KILLED';

/** Values may be NaN or infinite. */
export type Metrics = Record<string, number>;

export interface Experiment {
  experiment_id: string;
  name: string;
  /** Null from a server, which has no quick way to count them. */
  runs: number | null;
}

/** Field names follow MLflow's, here and in the command line's JSON. */
export interface Run {
  run_id: string;
  experiment_id: string;
  parent_run_id: string | null;
  name: string;
  status: RunStatus;
  /** Milliseconds since 1970. */
  start_time: number;
  end_time: number | null;
  user: string;
  /** A deleted run is only hidden, and can be restored. */
  lifecycle_stage: 'active' | 'deleted';
  params: Record<string, string>;
  /** The latest value of each. */
  metrics: Metrics;
  tags: Record<string, string>;
  inputs: TableVersions;
}

export interface MetricPoint {
  step: number;
  value: number;
  timestamp: number;
}

/** Tags that MLflow gives a meaning to. */
export const MLFLOW_TAGS = {
  name: 'mlflow.runName',
  parent: 'mlflow.parentRunId',
  note: 'mlflow.note.content',
  source: 'mlflow.source.name',
  sourceType: 'mlflow.source.type',
  entryPoint: 'mlflow.project.entryPoint',
  commit: 'mlflow.source.git.commit',
  dirty: 'mlflow.source.git.dirty',
  datasetContext: 'mlflow.data.context',
  modelHistory: 'mlflow.log-model.history',
  modelVersions: 'mlflow.modelVersions',
  prompt: 'mlflow.prompt.is_prompt',
} as const;

/** Tags that Medallion sets on its own runs. */
export const RUN_TAGS = {
  /** The model in `medallion.yaml` that the run belongs to. */
  model: 'medallion.model',
  learner: 'medallion.learner',
  /** The name of the metric that picks the best run. */
  metric: 'medallion.metric',
  /** `true` on the child run that won. */
  best: 'medallion.best',
  /** On a training made by `reproduce`: the id of the original. */
  reproduces: 'medallion.reproduces',
  /** Why the run failed or was killed. */
  error: 'medallion.error',
  /** On a drift report's run: the model that was checked, and the verdict. */
  monitored: 'medallion.monitored',
  drift: 'medallion.drift',
} as const;

export interface RunComparison {
  runs: Run[];
  /** `values` has one entry for each run, null where the run lacks the key. */
  differences: {
    kind: 'params' | 'inputs' | 'metrics';
    key: string;
    values: (string | number | null)[];
  }[];
}
