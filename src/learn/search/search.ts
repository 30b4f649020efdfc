import { type Random, seededRandom } from '../../core/random.ts';
import { type Dimension, type Point, gridPoint, randomPoint } from './space.ts';
import { type Observation, proposeByTpe } from './tpe.ts';

export type SearchMethod = 'grid' | 'random' | 'tpe';

export interface Search {
  method: SearchMethod;
  space: Dimension[];
  /** No more than the grid, or the space, has points. */
  trials: number;
  seed: number;
  /** Once this is true no further trial starts. The first always does. */
  outOfTime?: () => boolean;
  /** Gives the loss at a point. */
  evaluate: (point: Point, trial: number) => Promise<number>;
}

/**
 * A trial is chosen from the results of exactly those that began this many trials before it or
 * earlier. So the course of a search depends neither on timing nor on the number of threads.
 */
const TRIALS_IN_FLIGHT = 4;
/** How often TPE may repeat itself before chance picks instead, and chance before it gives up. */
const ATTEMPTS = { tpe: 5, all: 100_000 };

function propose({ method, space }: Search, history: Observation[], random: Random) {
  if (method === 'grid') return gridPoint(space, history.length);
  const tried = new Set(history.map(({ point }) => point.join()));
  for (let attempt = 0; attempt < ATTEMPTS.all; attempt++) {
    const point =
      method === 'tpe' && attempt < ATTEMPTS.tpe
        ? proposeByTpe(space, history, random)
        : randomPoint(space, random);
    if (!tried.has(point.join())) return point;
  }
  return undefined;
}

/** Ends only when no trial is running any more, even after one has failed. */
export async function runSearch(search: Search): Promise<void> {
  const random = seededRandom(search.seed);
  const history: Observation[] = [];
  const outcomes: Promise<PromiseSettledResult<number>[]>[] = [];
  for (let trial = 0; trial < search.trials; trial++) {
    const [earlier] = (await outcomes[trial - TRIALS_IN_FLIGHT]) ?? [];
    if (earlier?.status === 'rejected') break;
    if (earlier) history[trial - TRIALS_IN_FLIGHT]!.loss = earlier.value;
    if (trial > 0 && search.outOfTime?.()) break;
    const point = propose(search, history, random);
    if (!point) break;
    history.push({ point });
    outcomes.push(Promise.allSettled([search.evaluate(point, trial)]));
  }
  const failed = (await Promise.all(outcomes)).flat().find((o) => o.status === 'rejected');
  if (failed) throw failed.reason;
}
