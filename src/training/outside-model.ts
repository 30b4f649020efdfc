import type { Task } from '../core/task.ts';

/** A date or a timestamp is a number of microseconds since 1970, in UTC. */
export type RawValue = number | bigint | boolean | string | null;

/** Rows before any encoding: a column for each of a model's `inputs`, in their order. */
export interface RawRows {
  rows: number;
  columns: RawValue[][];
}

export interface RawPredictor extends AsyncDisposable {
  /** Values, P(class 1), or rows × classes probabilities. */
  predict(rows: RawRows): Promise<Float64Array>;
}

export interface OutsidePredictor extends RawPredictor {
  /**
   * Its library's own SHAP values for one output, in log-odds for a classifier, if it has any:
   * rows × (features + 1), the last being the expected value.
   */
  contributions(rows: RawRows, output: number): Promise<Float64Array | undefined>;
}

/** A model that Python runs. Its folder is an MLflow model as it stands. */
export interface OutsideModel {
  kind: 'python';
  /** True where a user logged it, so that its run holds no metrics of ours. */
  logged: boolean;
  open(task: Task): Promise<OutsidePredictor>;
}
