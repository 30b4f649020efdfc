import { MISSING_LABEL, type Comparison } from './numeric-drift.ts';
import { chiSquare, populationStability } from './statistics.ts';

/** Rows by value. Null stands for a missing one. */
export type CategoryCounts = ReadonlyMap<string | null, number>;

/** Many thin bins would show chance as drift, so rarer categories share one. */
const MOST_BINS = 20;
const FEWEST_ROWS_FOR_A_BIN = 5;
const MOST_NEW_CATEGORIES_LISTED = 10;

const total = (counts: Iterable<number>): number => [...counts].reduce((a, b) => a + b, 0);

function byFrequency(counts: CategoryCounts): [string, number][] {
  return [...counts]
    .filter((entry): entry is [string, number] => entry[0] !== null)
    .sort(([nameA, a], [nameB, b]) => b - a || (nameA < nameB ? -1 : 1));
}

export function compareCategories(expected: CategoryCounts, actual: CategoryCounts): Comparison {
  const known = byFrequency(expected);
  const common = known.filter(([, rows]) => rows >= FEWEST_ROWS_FOR_A_BIN).slice(0, MOST_BINS);
  const rare = known.slice(common.length);
  const unseen = byFrequency(actual).filter(([name]) => !expected.has(name));
  // Values seen once in training tell how often a new one is to be expected (Good and Turing).
  const seenOnce = rare.filter(([, rows]) => rows === 1).length;

  const counts = [
    ...common.map(([label, rows]) => ({ label, expected: rows, actual: actual.get(label) ?? 0 })),
    {
      label: '(other)',
      expected: total(rare.map(([, rows]) => rows)) - seenOnce,
      actual: total(rare.map(([name]) => actual.get(name) ?? 0)),
    },
    { label: '(new)', expected: seenOnce, actual: total(unseen.map(([, rows]) => rows)) },
    { label: MISSING_LABEL, expected: expected.get(null) ?? 0, actual: actual.get(null) ?? 0 },
  ].filter((bin) => bin.expected + bin.actual > 0);

  const [expectedRows, actualRows] = [total(expected.values()), total(actual.values())];
  const bins = counts.map((bin) => ({
    label: bin.label,
    expected: bin.expected / expectedRows,
    actual: bin.actual / actualRows,
  }));
  return {
    kind: 'categorical',
    psi: populationStability(bins),
    test: chiSquare(counts),
    missing: {
      expected: (expected.get(null) ?? 0) / expectedRows,
      actual: (actual.get(null) ?? 0) / actualRows,
    },
    new_categories: unseen.slice(0, MOST_NEW_CATEGORIES_LISTED).map(([name]) => name),
    bins,
  };
}
