import type { NumberTally } from './aggregates.ts';
import { entriesUpTo, presentRows } from './number-tally.ts';

const BLOCK = 128;

/** A place between values: how many of `a`'s and of `b`'s come before it. */
interface Place {
  i: number;
  j: number;
}

const rowsBefore = ({ upTo }: NumberTally, at: number): number => (at === 0 ? 0 : upTo[at - 1]!);

/**
 * The widest gap between two distribution functions, times both sizes so that it is a whole number.
 * The ends of a block of `b`'s values bound the gap within it, so most blocks need no closer look.
 */
export function widestGap(a: NumberTally, b: NumberTally): number {
  const [m, n] = [presentRows(a), presentRows(b)];
  const lead = (i: number, j: number): number => rowsBefore(a, i) * n - rowsBefore(b, j) * m;

  const ends: Place[] = [];
  for (let j = 0; j < b.values.length; j += BLOCK) {
    ends.push({ i: entriesUpTo(a.values, b.values[j]!, false), j });
  }
  ends.push({ i: a.values.length, j: b.values.length });

  let widest = ends.reduce((most, { i, j }) => Math.max(most, Math.abs(lead(i, j))), 0);
  for (let block = 1; block < ends.length; block++) {
    const [from, to] = [ends[block - 1]!, ends[block]!];
    const bound = Math.max(lead(to.i, from.j), -lead(from.i, to.j));
    if (bound > widest) widest = Math.max(widest, widestWithin(a, b, from, to));
  }
  return widest;
}

/** The gap is widest at one of `b`'s values, or just below one. */
function widestWithin(a: NumberTally, b: NumberTally, from: Place, to: Place): number {
  const [m, n] = [presentRows(a), presentRows(b)];
  const { values } = a;
  // A small period passes over many training values from each of its own to the next.
  const stride = Math.max(1, Math.round(Math.sqrt((to.i - from.i) / (to.j - from.j))));
  let widest = 0;
  for (let { i, j } = from; j < to.j; j++) {
    const value = b.values[j]!;
    while (i + stride < to.i && values[i + stride]! < value) i += stride;
    while (i < to.i && values[i]! < value) i++;
    const below = rowsBefore(a, i) * n - rowsBefore(b, j) * m;
    const reached = i < to.i && values[i] === value ? i + 1 : i;
    widest = Math.max(widest, below, b.upTo[j]! * m - rowsBefore(a, reached) * n);
  }
  return widest;
}
