import type { Params } from '../../protocol/training.ts';
import type { FittedModel } from '../fitted-model.ts';
import type { StoredModel } from '../stored-model.ts';

export interface FitRequest {
  trainRows: Uint32Array;
  /** Watched while fitting, and used to stop early. Never learned from. */
  validRows?: Uint32Array;
  /** Reports RMSE or log loss, from iteration 1, for a learner that iterates. */
  onIteration?: (progress: { iteration: number; train: number; valid?: number }) => void;
  signal: AbortSignal;
}

/** A fitted model that stays in the system that made it. */
export interface OutsideFit {
  kind: 'outside';
  /** An amount for each feature, in any unit. */
  importance(): Promise<number[]>;
  /** Writes an MLflow model folder. */
  save(folder: string, runId: string, model: Omit<StoredModel, 'fitted'>): Promise<void>;
}

export interface Fit {
  model: FittedModel | OutsideFit;
  /** For rows of the dataset: values, P(class 1), or rows × classes probabilities. */
  predict(rows: Uint32Array): Promise<Float64Array>;
  /** How many rounds early stopping kept. */
  rounds?: number;
  /** Frees a model that is held outside this process, once it is out of the running. */
  release?(): void;
  /** The rows that it learned from, in words, where the dataset is only a sample of them. */
  fittedOn?: string;
  /** Adds to the winner's model folder what its platform will need later. */
  keep?(folder: string): Promise<void>;
}

/** One way to learn from a dataset. Several fits may be awaited at once. */
export interface Learner {
  /** Parameters whose range holds fractions, even where both its ends are whole. */
  fractional?: string[];
  /** For each of its runs. */
  tags?: Record<string, string>;
  /** The given parameters, with a value for every other. */
  resolve(given: Params): Params;
  fit(params: Params, request: FitRequest): Promise<Fit>;
}
