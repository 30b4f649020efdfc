import type { RowOrder } from '../../../learn/splits/partition.ts';
import { item } from '../item.ts';
import { double } from '../sql-text.ts';

/** Ranks above `from`, and up to `to`. */
type Stretch = [from: number, to: number];

/** The stretches that hold all of `inside` and none of `outside`, which both ascend. */
function stretchesOf(inside: Float64Array, outside: Float64Array): Stretch[] {
  const stretches: Stretch[] = [];
  for (let at = 0, next = 0; at < inside.length;) {
    while (next < outside.length && item(outside, next) < item(inside, at)) next++;
    const from = ((outside[next - 1] ?? -Infinity) + item(inside, at)) / 2;
    const beyond = outside[next] ?? Infinity;
    do at++;
    while (at < inside.length && item(inside, at) < beyond);
    stretches.push([from, (item(inside, at - 1) + beyond) / 2]);
  }
  return stretches;
}

/**
 * A condition on `__rank` and `__label` that picks `chosen` from `among`. A split only ever cuts the
 * ranks of a class at a few places, so it is short, and it also places rows that were never read here.
 */
export function rowRule(
  { ranks, strata }: RowOrder,
  among: Uint32Array,
  chosen: Uint32Array,
): string {
  const isChosen = new Uint8Array(ranks.length);
  for (const row of chosen) isChosen[row] = 1;
  const byStratum = new Map<number, { outside: number[]; inside: number[] }>();
  for (const row of among) {
    const stratum = strata?.[row] ?? 0;
    const sides = byStratum.get(stratum) ?? { outside: [], inside: [] };
    byStratum.set(stratum, sides);
    (isChosen[row] ? sides.inside : sides.outside).push(item(ranks, row));
  }

  const ascending = (values: number[]): Float64Array => Float64Array.from(values).sort();
  const terms = [...byStratum].flatMap(([stratum, { outside, inside }]) =>
    stretchesOf(ascending(inside), ascending(outside)).map(([from, to]) => {
      const within = `__rank > ${double(from)} AND __rank <= ${double(to)}`;
      return strata ? `__label = ${stratum} AND ${within}` : within;
    }),
  );
  return terms.join(' OR ') || 'false';
}
