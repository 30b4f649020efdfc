/** All that drift needs to know of some rows. Whoever holds the rows can supply it. */
import type { Metrics } from '../protocol/runs.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from '../training/column-kinds.ts';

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

/** The model's metrics on the rows whose target is known. */
export interface Measured {
  rows: number;
  metrics: Metrics;
}

export interface Aggregates {
  rows: number;
  /** Oldest first. Empty if there is no period column. */
  periods: Period[];
  /** Of the prediction, or for a binary model the probability. Several classes are categories. */
  score: Divided<Tally>;
  /** Null where no row has a label. */
  performance: Divided<Measured | null>;
  /** In any order. Each is valid until the next is asked for, so they need not all be in memory. */
  features: AsyncIterable<Divided<Tally> & { column: Column }>;
}
