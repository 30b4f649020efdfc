import type { Column } from './tables.ts';

export const QUANTILE_LEVELS = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99] as const;

/** `time` covers dates and timestamps, whose figures are in milliseconds since 1970. */
export type ColumnKind = 'number' | 'time' | 'boolean' | 'text' | 'other';

export type ColumnFlag = 'empty' | 'constant' | 'id-like';

export interface HistogramBin {
  /** From `low` up to but not including `high`, except that the last bin includes it. */
  low: number;
  high: number;
  count: number;
}

/** A figure that does not apply to the column's kind is null, or an empty list. */
export interface ColumnProfile extends Column {
  kind: ColumnKind;
  /** Nulls. */
  missing: number;
  zeros: number | null;
  /** NaN and infinities, which the range, mean, quantiles and histogram leave out. */
  non_finite: number | null;
  /** Not counting null. */
  distinct: number;
  /** As text, so that long integers and decimals stay exact. */
  min: string | null;
  max: string | null;
  mean: number | null;
  /** The sample standard deviation. */
  std: number | null;
  quantiles: { level: number; value: number }[];
  histogram: HistogramBin[];
  top_values: { value: string; count: number }[];
  flags: ColumnFlag[];
  /** The figures above that are estimates. All others are exact. */
  approximate: ('distinct' | 'quantiles' | 'histogram' | 'top_values')[];
}

export interface Correlations {
  columns: string[];
  /** Pearson's, over the rows where both are finite. Null where it is undefined. */
  matrix: (number | null)[][];
  /** How many numeric columns did not fit in the matrix. */
  omitted_columns: number;
  approximate: boolean;
}

export interface TableProfile {
  rows: number;
  /** About how many rows the estimates are drawn from. Null when everything is exact. */
  sample_rows: number | null;
  columns: ColumnProfile[];
  correlations: Correlations;
}
