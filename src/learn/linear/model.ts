import { type Feature, type Objective, type RowBatch, outputCount } from '../data.ts';

/** What one feature adds to a row's scores. Every innermost array has one number per output. */
export interface LinearTerm {
  /** A number adds `slopes * (value - center)`, in the feature's own unit. */
  center: number;
  slopes: number[];
  /** A category adds the entry at its code, and nothing if it has none. */
  levels: number[][];
  missing: number[];
  /** The mean of the term over the training rows. */
  mean: number[];
  /** Its standard deviation there, summed over the outputs. */
  spread: number;
}

/** A fitted model, as plain JSON. A classifier's scores are log-odds. */
export interface LinearModel {
  kind: 'linear';
  objective: Objective;
  features: Feature[];
  intercepts: number[];
  terms: LinearTerm[];
}

/** Adds one feature's term to `into[start]`, `into[start + stride]` and so on, a row at a time. */
function addTerm(
  model: LinearModel,
  batch: RowBatch,
  { feature, output }: { feature: number; output: number },
  into: Float64Array,
  stride: number,
): void {
  const { center, slopes, levels, missing } = model.terms[feature]!;
  const column = batch.columns[feature]!;
  const numeric = model.features[feature]!.kind === 'numeric';
  const slope = slopes[output]!;
  const ifMissing = missing[output]!;
  for (let row = 0; row < batch.rows; row++) {
    const value = column[row]!;
    if (Number.isNaN(value)) into[row * stride]! += ifMissing;
    else if (numeric) into[row * stride]! += slope * (value - center);
    else if (value < levels.length) into[row * stride]! += levels[value]![output]!;
  }
}

/** Turns one row's scores into its prediction, in place. */
function toProbabilities(scores: Float64Array, start: number, width: number): void {
  if (width === 1) {
    scores[start] = 1 / (1 + Math.exp(-scores[start]!));
    return;
  }
  let highest = -Infinity;
  let total = 0;
  for (let at = start; at < start + width; at++) highest = Math.max(highest, scores[at]!);
  for (let at = start; at < start + width; at++) {
    total += scores[at] = Math.exp(scores[at]! - highest);
  }
  for (let at = start; at < start + width; at++) scores[at]! /= total;
}

export function predictLinear(model: LinearModel, batch: RowBatch): Float64Array {
  const width = outputCount(model.objective);
  const scores = new Float64Array(batch.rows * width);
  for (let output = 0; output < width; output++) {
    for (let row = 0; row < batch.rows; row++) {
      scores[row * width + output] = model.intercepts[output]!;
    }
    for (let feature = 0; feature < model.terms.length; feature++) {
      addTerm(model, batch, { feature, output }, scores.subarray(output), width);
    }
  }
  if (model.objective.kind !== 'regression') {
    for (let row = 0; row < batch.rows; row++) toProbabilities(scores, row * width, width);
  }
  return scores;
}

/** Rows × outputs × (features + 1), the last being the mean score of the training rows. */
export function linearShap(model: LinearModel, batch: RowBatch): Float64Array {
  const width = outputCount(model.objective);
  const perOutput = model.terms.length + 1;
  const stride = width * perOutput;
  const shap = new Float64Array(batch.rows * stride);
  for (let output = 0; output < width; output++) {
    const means = model.terms.map((term) => term.mean[output]!);
    const expected = means.reduce((total, mean) => total + mean, model.intercepts[output]!);
    const start = [...means.map((mean) => -mean), expected];
    for (let row = 0; row < batch.rows; row++) shap.set(start, row * stride + output * perOutput);
    for (let feature = 0; feature < model.terms.length; feature++) {
      const into = shap.subarray(output * perOutput + feature);
      addTerm(model, batch, { feature, output }, into, stride);
    }
  }
  return shap;
}
