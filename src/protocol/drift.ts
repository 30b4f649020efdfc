import type { Metrics } from './runs.ts';
import type { TableVersions } from './tables.ts';

/** From the best to the worst. */
export const DRIFT_STATUSES = ['GREEN', 'YELLOW', 'RED'] as const;

export type DriftStatus = (typeof DRIFT_STATUSES)[number];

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

export interface ColumnFigures {
  name: string;
  kind: 'numeric' | 'categorical';
  psi: number;
  status: DriftStatus;
  /** Null where a side has no values to compare. */
  test: StatisticalTest | null;
  missing: { expected: number; actual: number };
  /** The most frequent values that training never saw. */
  new_categories: string[];
}

export interface ColumnDrift extends ColumnFigures {
  bins: DriftBin[];
}

export interface FeatureDrift extends ColumnDrift {
  /** The feature's share of the model's importance, from 0 to 1. */
  importance: number;
}

/** The model on the checked rows that have a label, beside its test metrics. */
export interface PerformanceDrift {
  /** Null where no metric that has a threshold is known on both sides, as with one class only. */
  status: DriftStatus | null;
  rows: number;
  expected: Metrics;
  actual: Metrics;
}

export interface PeriodDrift {
  period: string;
  rows: number;
  /** Null, with no figures below, when the period has too few rows to judge. */
  status: DriftStatus | null;
  reasons: string[];
  score: ColumnFigures | null;
  features: ColumnFigures[];
  performance: PerformanceDrift | null;
}

export interface DriftReport {
  /** The run that the report is logged as. */
  run_id: string;
  /** In milliseconds since 1970. */
  checked_at: number;
  model: string;
  version: number;
  table: string;
  where: string | null;
  /** The column that divides the rows into `periods`. */
  period: string | null;
  settings: DriftSettings;
  inputs: TableVersions;
  rows: number;
  training_rows: number;
  status: DriftStatus;
  /** Why the status is not GREEN, in sentences. */
  reasons: string[];
  advice: string;
  score: ColumnDrift;
  /** The worst status first, and within a status by PSI times importance. */
  features: FeatureDrift[];
  performance: PerformanceDrift | null;
  /** Oldest first. Empty unless `monitor.period` is set. */
  periods: PeriodDrift[];
}

export interface DriftQueries {
  /** The model's last drift report. */
  'drift/latest': (params: { model: string }) => DriftReport | null;
  'drift/report': (params: { run_id: string }) => DriftReport;
  /** The report of a run, as a page that needs no other file. */
  'drift/html': (params: { run_id: string }) => string;
}
