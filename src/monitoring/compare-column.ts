import type { ColumnDrift, ColumnFlag, DriftSettings } from '../protocol/drift.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from '../training/column-kinds.ts';
import {
  rowsOf,
  type CategoryTally,
  type Divided,
  type NumberTally,
  type Tally,
} from './aggregates.ts';
import { categoryComparer } from './category-drift.ts';
import { chanceOfShares, FALSE_ALARM_RATE, isPast, type Sides } from './chance.ts';
import { numberComparer, type Comparison } from './numeric-drift.ts';
import { psiStatus } from './verdict.ts';

/** Some rows of a column, and how many of them are worth one independent row. */
export interface Sample {
  tally: Tally;
  designEffect: number;
}

/** A column's figures, and what it takes to tell them from chance. */
export interface Compared extends Comparison {
  name: string;
  /** The independent rows that each side is worth. */
  rows: Sides<number>;
  /** The chance of bins this far apart where nothing has changed. */
  chance: number;
}

/** A period that is not to be judged has nothing. */
export type WhereJudged<T> = Divided<T | undefined> & { all: T };

/** A column of all the checked rows, and of each period, against the baseline. */
export function compareColumn(
  column: Column,
  { expected, actual }: { expected: Sample; actual: WhereJudged<Sample> },
  settings: DriftSettings,
): WhereJudged<Compared> {
  const comparer = comparerOf(column, expected.tally, settings);
  const worth = ({ tally, designEffect }: Sample): number => rowsOf(tally) / designEffect;
  const expectedRows = worth(expected);
  function compare(sample: Sample): Compared {
    const comparison = comparer(sample.tally);
    const rows = { expected: expectedRows, actual: worth(sample) };
    return {
      name: column.name,
      ...comparison,
      rows,
      chance: chanceOfShares(comparison.bins, rows),
    };
  }
  const all = compare(actual.all);
  const byPeriod = actual.byPeriod.map((sample) =>
    sample?.tally === actual.all.tally ? all : sample && compare(sample),
  );
  return { all, byPeriod };
}

function comparerOf(
  column: Column,
  expected: Tally,
  { bins, category_bins }: DriftSettings,
): (actual: Tally) => Comparison {
  if (expected instanceof Map) {
    const compare = categoryComparer(expected, category_bins);
    return (actual) => compare(actual as CategoryTally);
  }
  const compare = numberComparer(expected, bins, kindOf(column) === 'number' ? 'number' : 'time');
  return (actual) => compare(actual as NumberTally);
}

export function columnDrift(
  { name, kind, psi, test, missing, new_categories, bins }: Compared,
  judged: Pick<ColumnDrift, 'status' | 'flags' | 'out_of_range'>,
): ColumnDrift {
  return { name, kind, psi, test, missing, new_categories, ...judged, bins };
}

/** The more features are tested, the less of a chance each may take (Bonferroni). */
export function judgeFeature(
  compared: Compared,
  { isCalendar, features }: { isCalendar: boolean; features: number },
  { thresholds }: DriftSettings,
): ColumnDrift {
  const { psi, chance, rows, missing, outside } = compared;
  const level = FALSE_ALARM_RATE.warning / features;
  function rose(shares: Sides<number>, threshold: number): boolean {
    const rest = { expected: 1 - shares.expected, actual: 1 - shares.actual };
    const isLarge = isPast(shares.actual - shares.expected, threshold);
    return isLarge && chanceOfShares([shares, rest], rows) < level;
  }
  const range = isCalendar ? undefined : outside;
  const moved = psiStatus(psi, thresholds.feature_psi);
  const holds: Record<ColumnFlag, boolean> = {
    out_of_range: range !== undefined && rose(range, thresholds.out_of_range),
    more_missing: rose(missing, thresholds.missing_rise),
    within_chance: !isCalendar && moved !== 'GREEN' && chance >= level,
    calendar: isCalendar,
  };
  const isFaulty = holds.out_of_range || holds.more_missing;
  const isExcused = holds.calendar || holds.within_chance;
  return columnDrift(compared, {
    status: isFaulty ? 'RED' : isExcused ? 'GREEN' : moved,
    flags: (Object.keys(holds) as ColumnFlag[]).filter((flag) => holds[flag]),
    ...(range && { out_of_range: range.actual }),
  });
}
