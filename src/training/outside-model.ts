import type { Task } from '../core/task.ts';
import type { Explanation } from '../protocol/explanations.ts';

/** A date or a timestamp is a number of microseconds since 1970, in UTC. */
export type RawValue = number | boolean | string | null;

/** Rows before any encoding: a column for each of a model's `inputs`, in their order. */
export interface RawRows {
  rows: number;
  columns: RawValue[][];
}

export interface Attributions {
  scale: Explanation['scale'];
  /** Rows × (inputs + 1), the last being the expected value. */
  values: Float64Array;
}

export interface RawPredictor extends AsyncDisposable {
  /** Values, P(class 1), or rows × classes probabilities. */
  predict(rows: RawRows): Promise<Float64Array>;
}

export interface OutsidePredictor extends RawPredictor {
  /** SHAP values for one output. `background` stands for the training rows. */
  explain(rows: RawRows, background: RawRows, output: number): Promise<Attributions>;
}

/** A model that Python runs. Its folder is an MLflow model as it stands. */
export interface OutsideModel {
  kind: 'python';
  /** True where a user logged it, so that its run holds no metrics of ours. */
  logged: boolean;
  open(task: Task): Promise<OutsidePredictor>;
}
