/**
 * One input of a learner. A categorical feature's values are the codes 0 to `categories - 1`, most
 * frequent first. NaN stands for a missing value, and for a category unseen in training.
 */
export type Feature =
  { name: string; kind: 'numeric' } | { name: string; kind: 'categorical'; categories: number };

/** Some rows, as one column per feature. A column may be longer than `rows`. */
export interface RowBatch {
  rows: number;
  columns: Float64Array[];
}

export interface RowSource {
  features: Feature[];
  rows: number;
  /** Every call gives the same rows in the same order. A batch is valid until the next one. */
  batches(): AsyncIterable<RowBatch>;
}

/** What is learned. The targets of a classifier are class numbers, from 0. */
export type Objective =
  { kind: 'regression' } | { kind: 'binary' } | { kind: 'multiclass'; classes: number };

/** How many numbers a model gives per row: a value, P(class 1), or a probability per class. */
export function outputCount(objective: Objective): number {
  return objective.kind === 'multiclass' ? objective.classes : 1;
}
