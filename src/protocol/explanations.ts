import type { Intervals, ModelTask } from './training.ts';

/** A cell as a plot shows it. Dates, times and categories are text. */
export type PlotValue = number | string | null;

/** One column's part in each explained row. Both arrays run parallel to `Explanation.rows`. */
export interface FeatureExplanation {
  name: string;
  /** How to lay `values` along an axis. ISO text sorts in time order. */
  kind: 'number' | 'time' | 'category';
  /** Its share of the model's gain or, in a linear model, of the spread of its terms. */
  importance: number;
  mean_abs_shap: number;
  values: PlotValue[];
  shap: number[];
}

export interface ExplainedRow {
  /** Its key, or else its number among the explained rows. */
  label: string;
  /** `base_value` plus the row's SHAP values. */
  output: number;
  /** The predicted number, or the probability of the explained class. */
  prediction: number;
}

/**
 * SHAP values. The summary plot draws every feature's `shap`, a dependence plot one
 * feature's `shap` against its `values`, and a single-row plot one index of them all.
 */
export interface Explanation {
  task: ModelTask;
  target: string;
  /** The class whose score is explained, and all that could be. Unset for regression. */
  class?: string;
  classes?: string[];
  /** The unit of `base_value`, `shap` and `output`. */
  scale: 'target' | 'log_odds' | 'probability';
  /** Set where the values were sampled, for a model that has none of its own. They still add up. */
  estimated?: true;
  base_value: number;
  /** Largest `mean_abs_shap` first. */
  features: FeatureExplanation[];
  rows: ExplainedRow[];
}

export interface ExplainOptions {
  /** A SQL condition on the model's table as it is now. Default: the model's test rows. */
  where?: string;
  /** The most rows to explain. */
  rows?: number;
  /** Default: the positive class, or the first of many. */
  class?: string;
}

export interface Segment {
  label: string;
  rows: number;
  /** The mean absolute error, or for a classifier the share of wrong predictions. */
  error: number;
  /** Means of the target and the prediction, or of the positive class. Unset for multiclass. */
  actual?: number;
  predicted?: number;
}

export interface ColumnSegments {
  column: string;
  segments: Segment[];
}

/** Sweeps the threshold downwards. ROC is `tpr` against `fpr`; KS is both against `threshold`. */
export interface ThresholdCurve {
  threshold: number[];
  fpr: number[];
  tpr: number[];
}

export interface CalibrationBin {
  predicted: number;
  observed: number;
  rows: number;
}

export interface RegressionPlots {
  task: 'regression';
  /** An even sample of the test rows. */
  predicted_vs_actual: { actual: number[]; predicted: number[] };
  /** Actual less predicted. The first and last bins also hold whatever lies beyond them. */
  residuals: { edges: number[]; counts: number[] };
}

export interface ClassificationPlots {
  task: 'binary' | 'multiclass';
  /** For a binary model, the positive class is the second. */
  classes: string[];
  /** `confusion[actual][predicted]` counts rows. */
  confusion: number[][];
  /** The probability above which a binary model calls a row positive, if it is not 0.5. */
  threshold?: number;
  /** The positive class of a binary model, or else each class against the rest. */
  curves: { class: string; auc: number; ks: number; points: ThresholdCurve }[];
  /** Of the positive class's probability, or else of the predicted class's. */
  calibration: CalibrationBin[];
}

/** What a run's page draws, all measured on the test rows. */
export type RunPlots = (RegressionPlots | ClassificationPlots) & {
  rows: number;
  /** Absent from the runs of release 0.1.0. */
  intervals?: Intervals;
  /** Shares that add up to 1, largest first. */
  importance: { name: string; importance: number }[];
  /** Error by segment, for the most important columns. */
  segments: ColumnSegments[];
};
