import { dot } from './algebra.ts';
import type { Loss } from './losses.ts';
import { minimise, type Problem } from './minimise.ts';

/** A step must promise this share of the loss to be worth a pass. Chance moves the loss far more. */
const WORTH_A_PASS = 1e-6;
/** How far a step's gain may be from what the sample promised, as a share of the promise. */
const TRUSTED_MISS = 0.5;
const ON_THE_SAMPLE = { maxIterations: 100, tolerance: 1e-8, onIteration: undefined };

interface Sample {
  loss: Loss;
  rows: number;
}

async function measure({ loss, l1, l2 }: Problem, at: Float64Array) {
  const found = await loss(at);
  const penalty = at.reduce((sum, w, i) => sum + l1[i]! * Math.abs(w) + (l2[i]! * w * w) / 2, 0);
  return { ...found, at, penalised: found.value + penalty };
}

/** The problem on the sample alone, tilted so that its gradient at `from` is the true one. */
async function standIn(
  problem: Problem,
  sample: Sample,
  from: Float64Array,
  truth?: Float64Array,
): Promise<Problem> {
  const { gradient: own } = await sample.loss(from);
  const tilt = own.map((slope, i) => (truth?.[i] ?? slope) - slope);
  const loss: Loss = async (at) => {
    const { value, gradient } = await sample.loss(at);
    const moved = at.map((w, i) => w - from[i]!);
    // The pull of one row holds back a coefficient that the sample knows nothing of.
    const pull = moved.map((distance) => distance / sample.rows);
    return {
      value: value + dot(tilt, moved) + dot(pull, moved) / 2,
      gradient: gradient.map((slope, i) => slope + tilt[i]! + pull[i]!),
    };
  };
  return { ...problem, ...ON_THE_SAMPLE, loss };
}

/**
 * For rows that must be read again at each pass. The steps are taken on a sample in memory, and a
 * pass over all the rows only corrects the sample's gradient. So the optimum is still that of all
 * the rows, and a few passes reach it.
 */
export async function minimiseBySample(
  problem: Problem,
  sample: Sample,
  start: Float64Array,
): Promise<Float64Array> {
  const { maxIterations, onIteration } = problem;
  let best = await measure(problem, await minimise(await standIn(problem, sample, start), start));
  let done = 1;
  await onIteration?.(done, best.at, best.value);

  for (let trusted = true; trusted && done < maxIterations;) {
    const rough = await standIn(problem, sample, best.at, best.gradient);
    const at = await minimise(rough, best.at);
    const promised =
      (await measure(rough, best.at)).penalised - (await measure(rough, at)).penalised;
    if (promised <= WORTH_A_PASS * best.penalised) return best.at;

    const next = await measure(problem, at);
    const gain = best.penalised - next.penalised;
    trusted = Math.abs(gain - promised) <= TRUSTED_MISS * promised;
    if (gain > 0) best = next;
    await onIteration?.(++done, best.at, best.value);
  }
  if (done === maxIterations) return best.at;

  // The sample is too unlike the rest to lead, so every further step is taken on all the rows.
  const rest: Problem = {
    ...problem,
    maxIterations: maxIterations - done,
    onIteration: async (iteration, at, loss) => onIteration?.(done + iteration, at, loss),
  };
  return minimise(rest, best.at);
}
