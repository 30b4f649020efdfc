// A field that is optional here is absent from the reports of release 0.1.0.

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
  log_loss_rise: number;
  calibration_error: number;
  bias_rise: number;
  accuracy_drop: number;
  out_of_range: number;
  missing_rise: number;
  label_coverage: number;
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
  /** The share of training rows in this bin, from 0 to 1. For the score, that of the test rows. */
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

/** What is worth knowing about a column, beside its PSI. */
export type ColumnFlag =
  /** More values are far outside the training range than the threshold and chance allow. */
  | 'out_of_range'
  /** The share of missing values rose by more than the threshold and chance allow. */
  | 'more_missing'
  /** The PSI is past a threshold, but chance could explain that with these few rows. */
  | 'within_chance'
  /** The column moves with the calendar, so its PSI is not judged. */
  | 'calendar';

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
  /** The share of the checked rows that are far outside the training range, from 0 to 1. */
  out_of_range?: number;
  flags?: ColumnFlag[];
}

export interface ColumnDrift extends ColumnFigures {
  bins: DriftBin[];
}

export interface FeatureDrift extends ColumnDrift {
  /** The feature's share of the model's importance, from 0 to 1. */
  importance: number;
}

/**
 * Mean prediction and mean outcome. For a classifier they are the rates of one class, and
 * `predicted` is from probabilities that were calibrated on the test rows.
 */
export interface Calibration {
  /** The positive class, or of several the one that is furthest off. Null for a regression. */
  class: string | null;
  predicted: number;
  observed: number;
}

/** The model on the checked rows that have a label, beside its test metrics. */
export interface PerformanceDrift {
  /** Null where nothing could be judged, as with one class only. */
  status: DriftStatus | null;
  rows: number;
  expected: Metrics;
  actual: Metrics;
  /** The share of the rows that have a label, from 0 to 1. Periods with none yet do not count. */
  label_coverage?: number;
  calibration?: Calibration;
  /** What got worse by more than its threshold and chance allow: metrics, or "calibration". */
  worse?: string[];
  /**
   * Only for a period, and only where earlier versions scored it. The figures are then those of the
   * scores that were issued, and `expected` is from those versions' own tests.
   */
  issued_by?: number[];
}

/** What a report and each of its periods say beside their verdict. */
export interface DriftRemarks {
  /** Rows that are left out of `rows` and of the figures, because the version learned from them. */
  learned_rows?: number;
  /** For a binary model, the metrics to expect on these rows, worked out with no labels. */
  estimate?: Metrics | null;
  /** What could not be judged and why, in sentences. A note does not change the status. */
  notes?: string[];
}

export interface PeriodDrift extends DriftRemarks {
  period: string;
  rows: number;
  /** Null when the period has too few rows to judge. */
  status: DriftStatus | null;
  reasons: string[];
  /** Null with too few rows. The scores that were issued can still give `status` and `performance`. */
  score: ColumnFigures | null;
  features: ColumnFigures[];
  performance: PerformanceDrift | null;
}

export interface DriftReport extends DriftRemarks {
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
  /** The held-out rows whose scores are the baseline of `score`. */
  test_rows?: number;
  /** Labelled rows that the verdict says nothing about. `notes` says why. */
  unjudged_labels?: number;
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
