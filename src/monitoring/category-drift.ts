import type { CategoryTally } from './aggregates.ts';
import { MISSING_LABEL, type Comparison } from './numeric-drift.ts';
import { chiSquare, populationStability } from './statistics.ts';

/** Many thin bins would show chance as drift, so rarer categories share one. */
const FEWEST_ROWS_FOR_A_BIN = 5;
const MOST_NEW_CATEGORIES_LISTED = 10;

type Entry = [name: string, rows: number];

const total = (entries: Entry[]): number => entries.reduce((sum, [, rows]) => sum + rows, 0);

const present = (tally: CategoryTally): Entry[] =>
  [...tally].filter((entry): entry is Entry => entry[0] !== null);

const byFrequency = (entries: Entry[]): Entry[] =>
  entries.sort(([nameA, a], [nameB, b]) => b - a || (nameA < nameB ? -1 : 1));

/** Bins the training rows once, for comparing any number of periods with them. */
export function categoryComparer(
  expected: CategoryTally,
  mostBins: number,
): (actual: CategoryTally) => Comparison {
  const known = byFrequency(present(expected));
  const common = known.filter(([, rows]) => rows >= FEWEST_ROWS_FOR_A_BIN).slice(0, mostBins);
  // Values seen once in training tell how often a new one is to be expected (Good and Turing).
  const seenOnce = known.filter(([, rows]) => rows === 1).length;
  const labels = [...common.map(([name]) => name), '(other)', '(new)', MISSING_LABEL];

  function rowsByBin(tally: CategoryTally, newRows: number): number[] {
    const own = common.map(([name]): Entry => [name, tally.get(name) ?? 0]);
    const other = total(present(tally)) - total(own) - newRows;
    return [...own.map(([, rows]) => rows), other, newRows, tally.get(null) ?? 0];
  }
  const before = rowsByBin(expected, seenOnce);

  return (actual) => {
    const unseen = byFrequency(present(actual).filter(([name]) => !expected.has(name)));
    const now = rowsByBin(actual, total(unseen));
    const [sharesBefore, sharesNow] = [asShares(before), asShares(now)];
    const bins = labels
      .map((label, bin) => ({ label, expected: sharesBefore[bin]!, actual: sharesNow[bin]! }))
      .filter((bin) => bin.expected + bin.actual > 0);
    return {
      kind: 'categorical',
      psi: populationStability(bins),
      test: chiSquare(before.map((rows, bin) => ({ expected: rows, actual: now[bin]! }))),
      missing: { expected: sharesBefore.at(-1)!, actual: sharesNow.at(-1)! },
      new_categories: unseen.slice(0, MOST_NEW_CATEGORIES_LISTED).map(([name]) => name),
      bins,
    };
  };
}

function asShares(counts: number[]): number[] {
  const rows = counts.reduce((sum, count) => sum + count, 0);
  return counts.map((count) => count / rows);
}
