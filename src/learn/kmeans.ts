import { setImmediate as nextTurn } from 'node:timers/promises';
import { seededRandom, type Random } from '../core/random.ts';

/** Distinct points, row by row, each standing for `weights[i]` rows. */
export interface Points {
  dimensions: number;
  values: Float64Array;
  weights: Float64Array;
}

const MOST_STARTS = 10;
const MOST_ITERATIONS = 300;
/** Starts are cut back once a pass over all of them would measure more distances than this. */
const DISTANCE_BUDGET = 20_000_000;
/** An iteration that gains less than this share of the inertia is the last. */
const TOLERANCE = 1e-5;

/**
 * The best centres from several greedy k-means++ starts, given at least `k` points. They are sorted
 * by their coordinates, so that a cluster's number does not depend on the start.
 */
export async function fitKMeans(
  points: Points,
  { k, seed, signal }: { k: number; seed: number; signal?: AbortSignal },
): Promise<number[][]> {
  const random = seededRandom(seed);
  const affordable = Math.floor(DISTANCE_BUDGET / (k * points.weights.length));
  const pause = (): Promise<void> => nextTurn(undefined, { signal });

  let best: { centres: Float64Array; inertia: number } | undefined;
  for (let start = 0; !best || start < Math.min(MOST_STARTS, affordable); start++) {
    const centres = await spreadCentres(points, k, random, pause);
    const inertia = await settleCentres(points, centres, pause);
    if (!best || inertia < best.inertia) best = { centres, inertia };
  }

  const { centres } = best;
  return Array.from({ length: k }, (_, row) => [...rowOf(centres, row, points)]).sort(
    byCoordinates,
  );
}

/** Draws each next centre far from those so far, keeping the best of a few draws. */
async function spreadCentres(
  points: Points,
  k: number,
  random: Random,
  pause: () => Promise<void>,
): Promise<Float64Array> {
  const { dimensions, values, weights } = points;
  const centres = new Float64Array(k * dimensions);
  let costs = new Float64Array(weights.length).fill(Infinity);

  for (let centre = 0; centre < k; centre++) {
    await pause();
    let best: { point: number; costs: typeof costs; total: number } | undefined;
    const draws = centre === 0 ? 1 : 2 + Math.floor(Math.log(k));
    for (let draw = 0; !best || draw < draws; draw++) {
      const point = drawIndex(centre === 0 ? weights : costs, random);
      const lowered = new Float64Array(costs.length);
      let total = 0;
      for (let i = 0; i < costs.length; i++) {
        const cost = weights[i]! * squaredDistance(values, i, values, point, dimensions);
        total += lowered[i] = Math.min(costs[i]!, cost);
      }
      if (!best || total < best.total) best = { point, costs: lowered, total };
    }
    centres.set(rowOf(values, best.point, points), centre * dimensions);
    costs = best.costs;
  }
  return centres;
}

/** Lloyd's iterations, in place. Gives the weighted sum of squared distances to the centres. */
async function settleCentres(
  points: Points,
  centres: Float64Array,
  pause: () => Promise<void>,
): Promise<number> {
  const { length } = points.weights;
  const membership = { nearest: new Uint16Array(length), clearance: new Float64Array(length) };
  let [inertia, longestMove] = [Infinity, 0];
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    await pause();
    const before = inertia;
    inertia = assignPoints(points, centres, membership, longestMove);
    longestMove = moveCentres(points, centres, membership.nearest);
    if (before - inertia <= TOLERANCE * inertia) break;
  }
  return inertia;
}

/**
 * Finds each point's nearest centre, and gives the inertia. No other centre is closer to a point
 * than its `clearance` (Hamerly's bound), so most points need only the distance to their own.
 */
function assignPoints(
  { dimensions, values, weights }: Points,
  centres: Float64Array,
  { nearest, clearance }: { nearest: Uint16Array; clearance: Float64Array },
  longestMove: number,
): number {
  const k = centres.length / dimensions;
  let inertia = 0;
  for (let i = 0; i < weights.length; i++) {
    let least = squaredDistance(values, i, centres, nearest[i]!, dimensions);
    if (Math.sqrt(least) >= (clearance[i]! -= longestMove)) {
      let second = (least = Infinity);
      for (let centre = 0; centre < k; centre++) {
        const distance = squaredDistance(values, i, centres, centre, dimensions);
        if (distance < least) {
          second = least;
          least = distance;
          nearest[i] = centre;
        } else if (distance < second) {
          second = distance;
        }
      }
      clearance[i] = Math.sqrt(second);
    }
    inertia += weights[i]! * least;
  }
  return inertia;
}

/** Moves each centre to the mean of its points, and gives the length of the longest move. */
function moveCentres(
  { dimensions, values, weights }: Points,
  centres: Float64Array,
  nearest: Uint16Array,
): number {
  const sums = new Float64Array(centres.length);
  const masses = new Float64Array(centres.length / dimensions);
  for (let i = 0; i < weights.length; i++) {
    const centre = nearest[i]!;
    masses[centre]! += weights[i]!;
    for (let d = 0; d < dimensions; d++) {
      sums[centre * dimensions + d]! += weights[i]! * values[i * dimensions + d]!;
    }
  }
  // A centre that has lost all its points stays where it is.
  const means = sums.map((sum, at) => {
    const mass = masses[Math.floor(at / dimensions)]!;
    return mass > 0 ? sum / mass : centres[at]!;
  });
  const moves = masses.map((_, centre) =>
    squaredDistance(means, centre, centres, centre, dimensions),
  );
  centres.set(means);
  return Math.sqrt(Math.max(...moves));
}

function squaredDistance(
  a: Float64Array,
  rowOfA: number,
  b: Float64Array,
  rowOfB: number,
  dimensions: number,
): number {
  let sum = 0;
  for (let d = 0; d < dimensions; d++) {
    const gap = a[rowOfA * dimensions + d]! - b[rowOfB * dimensions + d]!;
    sum += gap * gap;
  }
  return sum;
}

/** An index, with a chance in proportion to its share. */
function drawIndex(shares: Float64Array, random: Random): number {
  let rest = random() * shares.reduce((sum, share) => sum + share, 0);
  let index = 0;
  while (index < shares.length - 1 && (rest -= shares[index]!) >= 0) index++;
  return index;
}

function rowOf(values: Float64Array, row: number, { dimensions }: Points): Float64Array {
  return values.subarray(row * dimensions, (row + 1) * dimensions);
}

function byCoordinates(a: number[], b: number[]): number {
  return a.map((value, d) => value - b[d]!).find((gap) => gap !== 0) ?? 0;
}
