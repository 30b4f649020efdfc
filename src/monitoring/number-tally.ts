import type { NumberTally, Tally } from './aggregates.ts';
import { sortNumbers } from './sort-numbers.ts';

/** A smaller buffer may be Node's pool, which others share. */
const LEAST_RELEASED_BYTES = 2 ** 17;

/** `column` is used up. */
export function tallyNumbers(column: Float64Array): NumberTally {
  let present = 0;
  for (let row = 0; row < column.length; row++) {
    if (Number.isFinite(column[row])) column[present++] = column[row]!;
  }
  const values = sortNumbers(column.subarray(0, present));
  const upTo = values.buffer === column.buffer ? new Float64Array(present) : column;
  let distinct = 0;
  for (let at = 0; at < present; at++) {
    if (at + 1 < present && values[at + 1] === values[at]) continue;
    values[distinct] = values[at]!;
    upTo[distinct++] = at + 1;
  }
  return {
    values: values.subarray(0, distinct),
    upTo: upTo.subarray(0, distinct),
    missing: column.length - present,
  };
}

/**
 * Gives back a tally's memory now, and leaves it empty. Left to the garbage collector, every large
 * column would set off a full collection, and those cost as much as all the sorting.
 */
export function releaseTally(tally: Tally): void {
  if (tally instanceof Map) return;
  for (const { buffer } of [tally.values, tally.upTo]) {
    if (buffer.byteLength >= LEAST_RELEASED_BYTES) (buffer as ArrayBuffer).transfer(0);
  }
}

export const presentRows = ({ upTo }: NumberTally): number => upTo.at(-1) ?? 0;

/** At most `most` of the values, with under one `most`th of the rows between two of them. */
export function thinTally(tally: NumberTally, most: number): NumberTally {
  if (tally.values.length <= most) return tally;
  const rows = presentRows(tally);
  const [values, upTo] = [new Float64Array(most), new Float64Array(most)];
  let kept = 0;
  let reached = 0;
  for (let at = 0; at < tally.values.length; at++) {
    const step = Math.floor((tally.upTo[at]! * most) / rows);
    if (step === reached) continue;
    reached = step;
    values[kept] = tally.values[at]!;
    upTo[kept++] = tally.upTo[at]!;
  }
  return { values: values.subarray(0, kept), upTo: upTo.subarray(0, kept), missing: tally.missing };
}

/** How many entries come before `limit`, or with `inclusive` before or at it. */
export function entriesUpTo(ascending: Float64Array, limit: number, inclusive: boolean): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (inclusive ? ascending[middle]! <= limit : ascending[middle]! < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function rowsUpTo({ values, upTo }: NumberTally, limit: number, inclusive: boolean): number {
  return upTo[entriesUpTo(values, limit, inclusive) - 1] ?? 0;
}

/** Interpolated between two rows, as NumPy does by default. */
export function quantile(tally: NumberTally, share: number): number {
  const valueOfRow = (rank: number): number => tally.values[entriesUpTo(tally.upTo, rank, true)]!;
  const position = share * (presentRows(tally) - 1);
  const below = valueOfRow(Math.floor(position));
  const gap = valueOfRow(Math.ceil(position)) - below;
  return Number.isFinite(gap) ? below + gap * (position % 1) : below;
}
