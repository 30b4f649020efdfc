import type { Finding } from './findings.ts';
import type { Metrics, RunStatus } from './runs.ts';

export const BUILT_IN_LEARNERS = [
  'linear',
  'decision_tree',
  'random_forest',
  'gradient_boosting',
] as const;
export type LearnerKind = (typeof BUILT_IN_LEARNERS)[number];

/** A classification task turns out binary or multiclass once its target has been read. */
export type ModelTask = 'regression' | 'binary' | 'multiclass';

/** Null stands for "no limit" or "none". Built-in learners take a record only as class weights. */
export type ParamValue =
  number | string | boolean | null | ParamValue[] | { [name: string]: ParamValue };
export type Params = Record<string, ParamValue>;

const CLASS_METRICS = ['accuracy', 'precision', 'recall', 'f1', 'log_loss', 'auc'] as const;

export const TASK_METRICS = {
  regression: ['mae', 'rmse', 'r2', 'within_tolerance'],
  binary: [...CLASS_METRICS, 'ks', 'gini', 'pr_auc', 'brier'],
  multiclass: CLASS_METRICS,
} as const satisfies Record<ModelTask, readonly string[]>;

/** A bare metric name is measured on the test rows. These say that another is not. */
export const METRIC_PREFIXES = ['train_', 'valid_', 'cv_', 'baseline_'] as const;

/** For every other metric, higher is better. `loss` is the curve logged at each iteration. */
export const LOWER_IS_BETTER: readonly string[] = ['mae', 'rmse', 'log_loss', 'brier', 'loss'];

/** On a run with test metrics: the rows its model was fitted on, in words. */
export const FITTED_ON_TAG = 'medallion.fitted_on';

/** On a run of a `python:` learner: the interpreter that trained it. */
export const PYTHON_TAG = 'medallion.python';

/** On a parent run: the id of the child that won. */
export const BEST_RUN_TAG = 'medallion.best_run';

export type Interval = [low: number, high: number];

/** The 95% interval of each test metric that has one. */
export type Intervals = Record<string, Interval>;

/** One learner with one choice of parameters. */
export interface TrainedRun {
  run_id: string;
  name: string;
  /** The learner's name in `medallion.yaml`. */
  learner: string;
  status: RunStatus;
  params: Params;
  metrics: Metrics;
  /** Set on the run of each learner that was tested. */
  intervals?: Intervals;
}

export interface TrainingResult {
  parent_run_id: string;
  /** The name of the metric that picked the best run. */
  metric: string;
  best: TrainedRun;
  runs: TrainedRun[];
  warnings: string[];
  /** Reasons to doubt the best run, the serious ones first. */
  findings: Finding[];
}
