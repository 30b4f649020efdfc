/** All that drift needs to know of some rows. Whoever holds the rows can supply it. */
import type { Metrics } from '../protocol/runs.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from '../training/column-kinds.ts';
import type { FixedCalendar } from './calendar.ts';
import type { Moments } from './chance.ts';
import type { Step } from './score-steps.ts';

/**
 * Rows by value, with dates and times as milliseconds since 1970. Where the values are too many,
 * evenly spaced quantiles may stand in, and a KS statistic is then off by at most their spacing.
 */
export interface NumberTally {
  /** Distinct, finite and ascending. */
  values: Float64Array;
  /** For each value, the rows that are at or below it. */
  upTo: Float64Array;
  /** Rows that hold null, NaN or an infinity. */
  missing: number;
}

/** Rows by value, as text. Null stands for a missing one. */
export type CategoryTally = Map<string | null, number>;

export type Tally = NumberTally | CategoryTally;

export function rowsOf(tally: Tally): number {
  if (tally instanceof Map) return [...tally.values()].reduce((sum, rows) => sum + rows, 0);
  return (tally.upTo.at(-1) ?? 0) + tally.missing;
}

/** Numbers, dates and times get a `NumberTally`. Text and booleans get a `CategoryTally`. */
export function isOrdered(column: Column): boolean {
  const kind = kindOf(column);
  return kind === 'number' || kind === 'date' || kind === 'timestamp';
}

/** Something about all the rows, and about those of each of `Aggregates.periods`. */
export interface Divided<T> {
  all: T;
  byPeriod: T[];
}

export interface Period {
  label: string;
  rows: number;
}

/** What the sampling error and the calibration of some labelled rows are worked out from. */
export type Evidence =
  /** `predicted` is the mean prediction. An error is the prediction minus the label. */
  | { kind: 'regression'; predicted: number; error: Moments; absolute: Moments; squared: Moments }
  /** There is a curve for each class or, for a binary model, only for class 1. */
  | { kind: 'classification'; loss: Moments; curves: Step[][] };

/** The model's metrics on the rows whose target is known. */
export interface Measured {
  rows: number;
  metrics: Metrics;
  evidence?: Evidence;
}

/** The scores of the rows with a label, and of those without. Of several classes, the highest. */
export interface Labelling {
  labelled: Moments;
  unlabelled: Moments;
}

/** How many rows the average row's group has, and the same among the labelled rows. */
export interface GroupSize {
  rows: number;
  labelled: number;
}

export interface Aggregates {
  rows: number;
  /** Oldest first. Empty if there is no period column. */
  periods: Period[];
  /** Of the prediction, or for a binary model the probability. Several classes are categories. */
  score: Divided<Tally>;
  /** Null where no row has a label. */
  performance: Divided<Measured | null>;
  /** One for each period, or one in all if there are none. */
  labelling: Labelling[];
  groupSizes: Divided<GroupSize>;
  /** Predicts the rows again, with the model that was tested and the calendar held still. */
  fixedScore?: (calendar: FixedCalendar) => Promise<Divided<Tally>>;
  /** In any order. Each is valid until the next is asked for, so they need not all be in memory. */
  features: AsyncIterable<Divided<Tally> & { column: Column }>;
}
