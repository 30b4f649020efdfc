/** From MLlib's coefficients to a model of our own that predicts the same. */
import type { Feature, Objective, RowBatch } from '../../../learn/data.ts';
import { linearShap, type LinearModel, type LinearTerm } from '../../../learn/linear/model.ts';
import { item } from '../item.ts';
import type { Fill } from './inputs.ts';
import type { Slot } from './prepare.ts';

interface Coefficients {
  objective: Objective;
  features: Feature[];
  slots: Slot[];
  fills: Fill[];
  /** One row for each output. */
  weights: number[][];
  intercepts: number[];
}

function toTerm(slot: Slot, fill: Fill, weights: number[][]): LinearTerm {
  const at = (position?: number): number[] =>
    weights.map((row) => (position === undefined ? 0 : item(row, position)));
  const blank = { center: 0, slopes: at(), levels: [], mean: at(), spread: 0 };
  if (slot.kind === 'categorical') {
    const level = (index: number): number[] =>
      at(index < slot.indices - 1 ? slot.position + index : undefined);
    return { ...blank, levels: slot.ofCode.map(level), missing: level(slot.ofMissing) };
  }
  // The scaler makes a constant column all zeros.
  const slopes = at(slot.position).map((weight) =>
    slot.deviation > 0 ? weight / slot.deviation : 0,
  );
  const missing = at(slot.flag).map(
    (weight, output) => weight + item(slopes, output) * (fill.value - slot.mean),
  );
  return { ...blank, center: slot.mean, slopes, missing };
}

/** `rows` are some of the training rows, from which SHAP and importance take each term's mean and spread. */
export function toLinearModel(
  { slots, fills, weights, ...rest }: Coefficients,
  rows: RowBatch,
): LinearModel {
  const terms = slots.map((slot, feature) => toTerm(slot, item(fills, feature), weights));
  const model: LinearModel = { kind: 'linear', ...rest, terms };
  for (const [feature, term] of terms.entries()) {
    // While a term's mean is 0, its SHAP values are the term itself.
    const alone = { ...model, features: [item(model.features, feature)], terms: [term] };
    const values = linearShap(alone, { rows: rows.rows, columns: [item(rows.columns, feature)] });
    for (const output of weights.keys()) {
      const own = values.filter((_, at) => at % (2 * weights.length) === 2 * output);
      const mean = own.reduce((sum, value) => sum + value, 0) / (own.length || 1);
      const squares = own.reduce((sum, value) => sum + (value - mean) ** 2, 0);
      term.mean[output] = mean;
      term.spread += Math.sqrt(squares / (own.length || 1));
    }
  }
  return model;
}
