/** The tree-structured Parzen estimator: try what is likely among good trials, not among bad. */
import type { Random } from '../../core/random.ts';
import { parzen } from './parzen.ts';
import { type Dimension, type Point, randomPoint } from './space.ts';

/** A trial with no loss is still running. */
export interface Observation {
  point: Point;
  loss?: number;
}

const RANDOM_TRIALS = 10;
const GOOD_SHARE = 0.15;
const MOST_GOOD = 25;
const CANDIDATES = 24;

/** These three were tuned on standard test functions, with trials in flight. */
const BAD_KERNEL_WIDTH = 0.8;
const EXPLORATION = 0.2;
const kernelWidth = (finished: number, dimensions: number): number =>
  Math.max((0.5 * Math.sqrt(dimensions)) / finished ** 0.8, 0.01);

export function proposeByTpe(space: Dimension[], history: Observation[], random: Random): Point {
  const ranked = history
    .flatMap(({ point, loss }) => (loss === undefined ? [] : [{ point, loss }]))
    .sort((a, b) => (a.loss === b.loss ? 0 : a.loss - b.loss));
  if (ranked.length < RANDOM_TRIALS) return randomPoint(space, random);

  const count = Math.min(Math.ceil(GOOD_SHARE * ranked.length), MOST_GOOD);
  const width = kernelWidth(ranked.length, space.length);
  const best = ranked.slice(0, count).map(({ point }, i) => ({ point, weight: 1 / (i + 1) ** 2 }));
  // Running trials count as bad, which keeps trials in flight from crowding one spot.
  const others = [...ranked.slice(count), ...history.filter(({ loss }) => loss === undefined)];
  const rest = others.map(({ point }) => ({ point, weight: 1 }));
  const good = parzen(space, [...best, { weight: EXPLORATION / count }], width);
  const bad = parzen(space, [...rest, { weight: 1 }], width * BAD_KERNEL_WIDTH);

  return Array.from({ length: CANDIDATES }, () => good.draw(random))
    .map((point) => ({ point, promise: good.density(point) / bad.density(point) }))
    .reduce((chosen, next) => (next.promise > chosen.promise ? next : chosen)).point;
}
