import type { Metrics } from '../../protocol/runs.ts';
import { valueAtRank } from '../splits/select.ts';

export function mean(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i]!;
  return total / values.length;
}

export function median(values: Float64Array): number {
  const [copy, middle] = [values.slice(), (values.length - 1) / 2];
  return (valueAtRank(copy, Math.floor(middle)) + valueAtRank(copy, Math.ceil(middle))) / 2;
}

export function regressionMetrics(
  actual: Float64Array,
  predicted: Float64Array,
  tolerance?: number,
): Metrics {
  const rows = actual.length;
  const average = mean(actual);
  const allowed = tolerance ?? 0;
  let absolute = 0;
  let squared = 0;
  let spread = 0;
  let within = 0;
  for (let row = 0; row < rows; row++) {
    const error = Math.abs(actual[row]! - predicted[row]!);
    absolute += error;
    squared += error * error;
    spread += (actual[row]! - average) ** 2;
    if (error <= allowed) within++;
  }
  const allowedRows = tolerance === undefined ? undefined : within;
  return metricsOfSums({ rows, absolute, squared, spread, within: allowedRows });
}

/** Sums over the rows: of errors, of squared errors, and of the target's squared deviations. */
export interface ErrorSums {
  rows: number;
  absolute: number;
  squared: number;
  spread: number;
  /** The rows within the tolerance, if there is one. */
  within: number | undefined;
}

export function metricsOfSums({ rows, absolute, squared, spread, within }: ErrorSums): Metrics {
  // As in scikit-learn, a constant target is either matched exactly or not explained at all.
  const r2 = spread > 0 ? 1 - squared / spread : Number(squared === 0);
  return {
    mae: absolute / rows,
    rmse: Math.sqrt(squared / rows),
    r2: rows < 2 ? NaN : r2,
    ...(within === undefined ? {} : { within_tolerance: within / rows }),
  };
}
