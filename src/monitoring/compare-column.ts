import type { ColumnDrift, DriftSettings, PsiLimits } from '../protocol/drift.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from '../training/column-kinds.ts';
import type { CategoryTally, Divided, NumberTally, Tally } from './aggregates.ts';
import { categoryComparer } from './category-drift.ts';
import { numberComparer, type Comparison } from './numeric-drift.ts';
import { psiStatus } from './verdict.ts';

interface Sides {
  column: Column;
  expected: Tally;
  /** Tallies of the same kind. A period that is not to be judged has none. */
  actual: Divided<Tally | undefined> & { all: Tally };
}

export type ColumnComparison = Divided<ColumnDrift | undefined> & { all: ColumnDrift };

/** A column of all the checked rows, and of each period, against the training rows. */
export function compareColumn(
  { column, expected, actual }: Sides,
  settings: DriftSettings,
  limits: PsiLimits,
): ColumnComparison {
  const compare = comparerOf(column, expected, settings);
  const judge = (tally: Tally): ColumnDrift => {
    const comparison = compare(tally);
    return { name: column.name, status: psiStatus(comparison.psi, limits), ...comparison };
  };
  const all = judge(actual.all);
  const byPeriod = actual.byPeriod.map((tally) =>
    tally === actual.all ? all : tally && judge(tally),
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
