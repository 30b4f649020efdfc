import type { JsonValue } from './queries.ts';
import type { TableVersions } from './tables.ts';

export type Arm = 'champion' | 'challenger';

/** An interval needs this many labelled keys in an arm, and for AUC in each class. */
export const FEWEST_KEYS = 30;

/** A figure with its confidence interval, which is null while there are too few labels for one. */
export interface Estimate {
  value: number;
  low: number | null;
  high: number | null;
}

export interface ArmSummary {
  version: number;
  /** Logged predictions. A key that was asked for twice counts twice. */
  predictions: number;
  keys: number;
  /** The keys whose target is known, and that neither version learned from. */
  labelled: number;
  /** The keys whose target is known, but that are left out since a version learned from them. */
  learned: number;
}

export interface MetricComparison extends Record<Arm, Estimate> {
  name: string;
  /** The challenger's value minus the champion's. */
  difference: Estimate;
  p_value: number | null;
  /** Null unless the interval of the difference leaves out 0. */
  better: Arm | null;
}

export interface AbReport extends Record<Arm, ArmSummary> {
  model: string;
  log: string;
  labels: string;
  inputs: TableVersions;
  confidence: number;
  /** The first one decides. Empty until both arms have labels. */
  metrics: MetricComparison[];
  winner: Arm | null;
}

/** What a report comes to, for each front end to put into words. */
export function outcomeOf({ metrics, winner }: AbReport): Arm | 'undecided' | 'too few labels' {
  return winner ?? (typeof metrics[0]?.p_value === 'number' ? 'undecided' : 'too few labels');
}

export interface ServingJobs {
  /** The latest A/B test in the log, or the latest of that challenger. Null if there is none. */
  'serving/report': (params: { model: string; challenger?: number }) => AbReport | null;
  /** A body for `/invocations`, made from a row of the model's table. */
  'serving/example': (params: { model: string }) => {
    dataframe_records: Record<string, JsonValue>[];
  };
}
