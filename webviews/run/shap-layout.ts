import { t } from '@vscode/l10n';
import type {
  Explanation,
  FeatureExplanation,
  PlotValue,
} from '../../src/protocol/explanations.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';

export function describeValue(value: PlotValue | undefined): string {
  if (value === null || value === undefined) return t('missing');
  // A whole number may be a year or a code, which reads wrongly as 2,021.
  return typeof value === 'string' || Number.isInteger(value) ? String(value) : formatNumber(value);
}

/** What a SHAP value is a change in. */
export function effectName({ scale, target, class: explained }: Explanation): string {
  if (scale === 'target') return t('predicted {0}', target);
  return scale === 'log_odds'
    ? t('log-odds of {0} = {1}', target, explained ?? '')
    : t('probability of {0} = {1}', target, explained ?? '');
}

/** The values that a feature takes, in order, without the missing ones. */
export function distinctValues({ values }: FeatureExplanation): (string | number)[] {
  return [...new Set(values)].filter((value) => value !== null).sort((a, b) => (a < b ? -1 : 1));
}

/**
 * Each value's place among its feature's, from 0 to 1, so that an outlier cannot take all the
 * colour. Categories and missing values have none.
 */
export function ranks(feature: FeatureExplanation): (number | undefined)[] {
  const ordered = feature.kind === 'category' ? [] : distinctValues(feature);
  const last = Math.max(1, ordered.length - 1);
  const rankOf = new Map<PlotValue, number>(ordered.map((value, at) => [value, at / last]));
  return feature.values.map((value) => rankOf.get(value));
}

/** Offsets within ±0.4 that spread crowded values sideways, so that width shows how many. */
export function swarmOffsets(values: number[], binWidth: number): number[] {
  const filled = new Map<number, number>();
  const layers = values.map((value) => {
    const bin = Math.round(value / (binWidth || 1));
    const before = filled.get(bin) ?? 0;
    filled.set(bin, before + 1);
    return Math.ceil(before / 2) * (before % 2 === 0 ? 1 : -1);
  });
  const widest = Math.max(4, ...layers.map(Math.abs));
  return layers.map((layer) => (0.4 * layer) / widest);
}

export interface Step {
  label: string;
  from: number;
  to: number;
}

/** The walk from the base value to one row's output, largest push first. */
export function waterfall(explanation: Explanation, row: number, mostSteps: number): Step[] {
  const pushes = explanation.features
    .map(({ name, values, shap }) => ({
      label: `${name} = ${describeValue(values[row])}`,
      push: shap[row] ?? 0,
    }))
    .sort((a, b) => Math.abs(b.push) - Math.abs(a.push));
  if (pushes.length > mostSteps) {
    const rest = pushes.splice(mostSteps - 1);
    const push = rest.reduce((sum, one) => sum + one.push, 0);
    pushes.push({ label: t('{0} other features', rest.length), push });
  }
  let reached = explanation.base_value;
  return pushes.map(({ label, push }) => ({ label, from: reached, to: (reached += push) }));
}
