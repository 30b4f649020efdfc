import type { Metrics } from './runs.ts';
import type { TableVersions } from './tables.ts';

export type DriftStatus = 'GREEN' | 'YELLOW' | 'RED';

export interface PsiLimits {
  yellow: number;
  red: number;
}

export interface DriftThresholds {
  score_psi: PsiLimits;
  feature_psi: PsiLimits;
  score_ks: { p_value: number; statistic: number };
  ks_drop: number;
  auc_drop: number;
  rmse_rise: number;
}

/** The settings under `monitor` that decide the figures and the verdict. */
export interface DriftSettings {
  bins: number;
  category_bins: number;
  min_rows: number;
  thresholds: DriftThresholds;
}

export interface DriftBin {
  label: string;
  /** The share of training rows in this bin, from 0 to 1. */
  expected: number;
  /** The share of the checked rows. */
  actual: number;
}

export interface StatisticalTest {
  /** Two-sample Kolmogorov-Smirnov for numbers, chi-square for categories. */
  name: 'ks' | 'chi_square';
  statistic: number;
  p_value: number;
}

export interface ColumnDrift {
  name: string;
  kind: 'numeric' | 'categorical';
  psi: number;
  status: DriftStatus;
  /** Null where a side has no values to compare. */
  test: StatisticalTest | null;
  missing: { expected: number; actual: number };
  /** The most frequent values that training never saw. */
  new_categories: string[];
  bins: DriftBin[];
}

export interface FeatureDrift extends ColumnDrift {
  /** The feature's share of the model's importance, from 0 to 1. */
  importance: number;
}

/** The model on the checked rows that have a label, beside its test metrics. */
export interface PerformanceDrift {
  status: DriftStatus;
  expected: Metrics;
  actual: Metrics;
}

export interface PeriodDrift {
  period: string;
  rows: number;
  /** Null when the period has too few rows to judge. */
  status: DriftStatus | null;
  score_psi: number | null;
}

export interface DriftReport {
  model: string;
  version: number;
  table: string;
  where: string | null;
  /** The column that divides the rows into `periods`. */
  period: string | null;
  inputs: TableVersions;
  rows: number;
  training_rows: number;
  status: DriftStatus;
  /** Each finding that raised the status, as a sentence. */
  reasons: string[];
  advice: string;
  score: ColumnDrift;
  /** The most drifted first. */
  features: FeatureDrift[];
  performance: PerformanceDrift | null;
  /** Oldest first. Empty unless `monitor.period` is set. */
  periods: PeriodDrift[];
}
