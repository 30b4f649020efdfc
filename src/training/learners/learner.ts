import type { Params } from '../../protocol/training.ts';
import type { FittedModel } from '../fitted-model.ts';

export interface FitRequest {
  trainRows: Uint32Array;
  /** Watched while fitting, and used to stop early. Never learned from. */
  validRows?: Uint32Array;
  /** Reports RMSE or log loss, from iteration 1, for a learner that iterates. */
  onIteration?: (progress: { iteration: number; train: number; valid?: number }) => void;
  signal: AbortSignal;
}

export interface Fit {
  model: FittedModel;
  /** For rows of the dataset: values, P(class 1), or rows × classes probabilities. */
  predict(rows: Uint32Array): Promise<Float64Array>;
  /** How many rounds early stopping kept. */
  rounds?: number;
}

/** One way to learn from a dataset. Several fits may be awaited at once. */
export interface Learner {
  /** The given parameters, with a value for every other. */
  resolve(given: Params): Params;
  fit(params: Params, request: FitRequest): Promise<Fit>;
}
