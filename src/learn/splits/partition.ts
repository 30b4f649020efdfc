import { valueAtRank } from './select.ts';

/** Decides which rows are held out first. Both arrays are indexed by row number. */
export interface RowOrder {
  /** The lowest go first, and equal ones go together. */
  ranks: Float64Array;
  /** Class numbers, when every part should have the same mix of them. */
  strata?: Float64Array;
  /** True when the ranks run from the latest row back, so that no fold may learn from the future. */
  byTime: boolean;
  /** By time: the rows up to this far before a held part are not learned from. */
  gap?: number;
  /** A seeded draw for each row, which the rows of a group share. No group is on two sides. */
  groups?: Float64Array;
}

export interface Fold {
  trainRows: Uint32Array;
  heldRows: Uint32Array;
}

const CUT_GROUPS_HELD = 0.2;

/** For each stratum, the highest rank that falls within each of the cumulative shares. */
function boundaries(rows: Uint32Array, { ranks, strata }: RowOrder, shares: number[]): number[][] {
  const sizes: number[] = [];
  for (let i = 0; i < rows.length; i++) {
    const stratum = strata ? strata[rows[i]!]! : 0;
    sizes[stratum] = (sizes[stratum] ?? 0) + 1;
  }
  const grouped = sizes.map((size) => new Float64Array(size));
  for (let i = 0; i < rows.length; i++) {
    const stratum = strata ? strata[rows[i]!]! : 0;
    grouped[stratum]![--sizes[stratum]!] = ranks[rows[i]!]!;
  }
  return grouped.map((group) =>
    shares.map((share) => {
      const within = Math.round(share * group.length);
      return within === 0 ? -Infinity : valueAtRank(group, within - 1);
    }),
  );
}

/** The part that each listed row falls in, when parts end at the given cumulative shares. */
function deal(rows: Uint32Array, order: RowOrder, shares: number[]): Uint8Array {
  const { ranks, strata } = order;
  const limits = boundaries(rows, order, shares);
  const parts = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const ends = limits[strata ? strata[rows[i]!]! : 0]!;
    let part = 0;
    while (part < ends.length && ranks[rows[i]!]! > ends[part]!) part++;
    parts[i] = part;
  }
  return parts;
}

/** Leaves out the training rows that come just before the first held row. */
export function withGap(fold: Fold, { ranks, gap }: RowOrder): Fold {
  if (!gap) return fold;
  const first = fold.heldRows.reduce((most, row) => Math.max(most, ranks[row]!), -Infinity);
  const isInGap = (row: number): boolean => ranks[row]! > first && ranks[row]! <= first + gap;
  return { ...fold, trainRows: fold.trainRows.filter((row) => !isInGap(row)) };
}

/** The groups that some of the rows belong to. */
export function groupsAmong(rows: Uint32Array, groups: Float64Array): Set<number> {
  const found = new Set<number>();
  for (const row of rows) found.add(groups[row]!);
  return found;
}

/**
 * A cut in time may run through a group. Some such groups are then judged on their later rows, and
 * the others are learned from on their earlier rows.
 */
function withGroupsParted({ trainRows, heldRows }: Fold, groups: Float64Array): Fold {
  const earlier = groupsAmong(trainRows, groups);
  const cut = Float64Array.from(groupsAmong(heldRows, groups))
    .filter((it) => earlier.has(it))
    .sort();
  const heldCount = Math.ceil(CUT_GROUPS_HELD * cut.length);
  const [held, learned] = [new Set(cut.subarray(0, heldCount)), new Set(cut.subarray(heldCount))];
  return {
    trainRows: trainRows.filter((row) => !held.has(groups[row]!)),
    heldRows: heldRows.filter((row) => !learned.has(groups[row]!)),
  };
}

function foldOf(rows: Uint32Array, parts: Uint8Array, held: number, order: RowOrder): Fold {
  const { byTime, groups } = order;
  // Training rows fill this from the front, and held rows from the back.
  const both = new Uint32Array(rows.length);
  let front = 0;
  let back = rows.length;
  for (let i = 0; i < rows.length; i++) {
    if (parts[i] === held) both[--back] = rows[i]!;
    else if (!byTime || parts[i]! > held) both[front++] = rows[i]!;
  }
  const fold = { trainRows: both.subarray(0, front), heldRows: both.subarray(back).reverse() };
  if (!byTime) return fold;
  return withGap(groups ? withGroupsParted(fold, groups) : fold, order);
}

export function holdOut(rows: Uint32Array, order: RowOrder, share: number): Fold {
  return foldOf(rows, deal(rows, order, [share]), 0, order);
}

/** By time there is one part more than folds, since the earliest has nothing to learn from. */
export function crossValidationFolds(rows: Uint32Array, order: RowOrder, folds: number): Fold[] {
  const count = order.byTime ? folds + 1 : folds;
  const shares = Array.from({ length: count - 1 }, (_, part) => (part + 1) / count);
  const parts = deal(rows, order, shares);
  return Array.from({ length: folds }, (_, held) => foldOf(rows, parts, held, order));
}
