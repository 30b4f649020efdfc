const MOST_TICKS = 6;
const DAY_MS = 86_400_000;

/** A few of these instants, well apart, each written in UTC and no more finely than they need. */
export function timeTicks(instants: number[]): Map<number, string> {
  const sorted = instants.toSorted((a, b) => a - b);
  const span = (sorted.at(-1) ?? 0) - (sorted[0] ?? 0);
  const gap = span / MOST_TICKS;
  const isDaily = gap >= DAY_MS || sorted.every((instant) => instant % DAY_MS === 0);
  const length = isDaily ? 'yyyy-mm-dd'.length : gap >= 60_000 ? 16 : 19;

  const ticks = new Map<number, string>();
  let next = -Infinity;
  for (const instant of sorted) {
    if (instant < next) continue;
    ticks.set(instant, new Date(instant).toISOString().slice(0, length).replace('T', ' '));
    next = instant + gap;
  }
  return ticks;
}
