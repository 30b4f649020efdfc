import { valueAtRank } from './select.ts';

/** Decides which rows are held out first. Both arrays are indexed by row number. */
export interface RowOrder {
  /** The lowest go first, and equal ones go together. */
  ranks: Float64Array;
  /** Class numbers, when every part should have the same mix of them. */
  strata?: Float64Array;
  /** True when the ranks run from the latest row back, so that no fold may learn from the future. */
  byTime: boolean;
}

export interface Fold {
  trainRows: Uint32Array;
  heldRows: Uint32Array;
}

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

function foldOf(rows: Uint32Array, parts: Uint8Array, held: number, byTime: boolean): Fold {
  // Training rows fill this from the front, and held rows from the back.
  const both = new Uint32Array(rows.length);
  let front = 0;
  let back = rows.length;
  for (let i = 0; i < rows.length; i++) {
    if (parts[i] === held) both[--back] = rows[i]!;
    else if (!byTime || parts[i]! > held) both[front++] = rows[i]!;
  }
  return { trainRows: both.subarray(0, front), heldRows: both.subarray(back).reverse() };
}

export function holdOut(rows: Uint32Array, order: RowOrder, share: number): Fold {
  return foldOf(rows, deal(rows, order, [share]), 0, order.byTime);
}

/** By time there is one part more than folds, since the earliest has nothing to learn from. */
export function crossValidationFolds(rows: Uint32Array, order: RowOrder, folds: number): Fold[] {
  const count = order.byTime ? folds + 1 : folds;
  const shares = Array.from({ length: count - 1 }, (_, part) => (part + 1) / count);
  const parts = deal(rows, order, shares);
  return Array.from({ length: folds }, (_, held) => foldOf(rows, parts, held, order.byTime));
}
