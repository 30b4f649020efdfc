import { setImmediate as nextTurn } from 'node:timers/promises';
import { seededRandom, type Random } from '../core/random.ts';

/** Distinct points, row by row, each standing for `weights[i]` rows. */
export interface Points {
  dimensions: number;
  values: Float64Array;
  weights: Float64Array;
}

export interface Clustering {
  /** Sorted by their coordinates, so that a cluster's number does not depend on the start. */
  centres: number[][];
  /** The weighted sum of squared distances to the nearest centre. */
  inertia: number;
}

const MOST_STARTS = 10;
const MOST_ITERATIONS = 300;
/** Starts are cut back once a pass over all of them would measure more distances than this. */
const DISTANCE_BUDGET = 20_000_000;
/** An iteration that gains less than this share of the inertia is the last. */
const TOLERANCE = 1e-5;

/** Lloyd's algorithm from several greedy k-means++ starts. Needs at least `k` points. */
export async function fitKMeans(
  points: Points,
  { k, seed, signal }: { k: number; seed: number; signal?: AbortSignal },
): Promise<Clustering> {
  const random = seededRandom(seed);
  const affordable = Math.floor(DISTANCE_BUDGET / (k * points.weights.length));
  const pause = (): Promise<void> => nextTurn(undefined, { signal });

  let best: { centres: Float64Array; inertia: number } | undefined;
  for (let start = 0; !best || start < Math.min(MOST_STARTS, affordable); start++) {
    const centres = await spreadCentres(points, k, random, pause);
    let inertia = Infinity;
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      await pause();
      const before = inertia;
      inertia = moveCentres(points, centres);
      if (before - inertia <= TOLERANCE * inertia) break;
    }
    if (!best || inertia < best.inertia) best = { centres, inertia };
  }

  const { centres } = best;
  const rows = Array.from({ length: k }, (_, index) => [...rowOf(centres, index, points)]);
  return { centres: rows.sort(byCoordinates), inertia: moveCentres(points, centres) };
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

/** Moves each centre to the mean of its points, and gives the inertia before the move. */
function moveCentres({ dimensions, values, weights }: Points, centres: Float64Array): number {
  const k = centres.length / dimensions;
  const sums = new Float64Array(centres.length);
  const masses = new Float64Array(k);
  let inertia = 0;
  for (let i = 0; i < weights.length; i++) {
    let nearest = 0;
    let least = Infinity;
    for (let centre = 0; centre < k; centre++) {
      const distance = squaredDistance(values, i, centres, centre, dimensions);
      if (distance < least) {
        least = distance;
        nearest = centre;
      }
    }
    const weight = weights[i]!;
    inertia += weight * least;
    masses[nearest]! += weight;
    for (let d = 0; d < dimensions; d++) {
      sums[nearest * dimensions + d]! += weight * values[i * dimensions + d]!;
    }
  }
  // A centre that has lost all its points stays where it is.
  for (let at = 0; at < centres.length; at++) {
    const mass = masses[Math.floor(at / dimensions)]!;
    if (mass > 0) centres[at] = sums[at]! / mass;
  }
  return inertia;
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
