/** What every fitted model can do, whichever learner made it. */
import { calibrated } from '../learn/calibration.ts';
import type { RowBatch } from '../learn/data.ts';
import { type LinearModel, linearShap, predictLinear } from '../learn/linear/model.ts';
import { type TreeEnsemble, gainImportance } from '../learn/trees/ensemble.ts';
import { treePredictor } from '../learn/trees/predict.ts';
import { treeShap } from '../learn/trees/shap.ts';
import type { Decision } from './decision.ts';
import { type FeatureEncoding, sumByColumn } from './encoding.ts';
import { threadLimit } from './thread-limit.ts';

export type FittedModel = LinearModel | TreeEnsemble;

export interface Predictor extends AsyncDisposable {
  /** Values, P(class 1), or rows × classes probabilities. */
  predict(batch: RowBatch): Promise<Float64Array>;
}

export async function openPredictor(fitted: FittedModel): Promise<Predictor> {
  if (fitted.kind !== 'linear') return treePredictor(fitted, { threads: threadLimit() });
  return {
    predict: (batch) => Promise.resolve(predictLinear(fitted, batch)),
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
}

/** Predicts as the stored model does, which is after its calibration. */
export async function openModelPredictor(
  model: Decision & { fitted: { kind: string } },
): Promise<Predictor> {
  const raw = await openPredictor(model.fitted as FittedModel);
  return {
    predict: async (batch) => calibrated(model.calibration, await raw.predict(batch)),
    [Symbol.asyncDispose]: () => raw[Symbol.asyncDispose](),
  };
}

/** Rows × outputs × (features + 1), the last being the expected value. */
export function shapValues(fitted: FittedModel, batch: RowBatch): Float64Array {
  return fitted.kind === 'linear' ? linearShap(fitted, batch) : treeShap(fitted, batch);
}

/** Each column's share of the whole, largest first. */
export function importanceOf(fitted: FittedModel, encoding: FeatureEncoding[]): [string, number][] {
  const amounts =
    fitted.kind === 'linear' ? fitted.terms.map(({ spread }) => spread) : gainImportance(fitted);
  return sharesByColumn(amounts, encoding);
}

/** `amounts` has one for each feature. */
export function sharesByColumn(amounts: number[], encoding: FeatureEncoding[]): [string, number][] {
  const total = amounts.reduce((sum, amount) => sum + amount, 0) || 1;
  const shares = amounts.map((amount) => amount / total);
  return [...sumByColumn(encoding, shares)].sort((a, b) => b[1] - a[1]);
}
