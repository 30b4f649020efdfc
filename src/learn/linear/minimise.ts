/** L-BFGS, with the orthant rule of Andrew and Gao (OWL-QN) where there is an L1 penalty. */
import { addScaled, dot } from './algebra.ts';
import type { Loss } from './losses.ts';

export interface Problem {
  loss: Loss;
  /** The penalties on each coefficient. */
  l1: Float64Array;
  l2: Float64Array;
  /** Multiplies by a guess at the inverse Hessian, in place. */
  precondition: (vector: Float64Array) => void;
  /** Stops once a step promises less than this share of the first loss. */
  tolerance: number;
  maxIterations: number;
  onIteration?: (iteration: number, at: Float64Array, loss: number) => Promise<void>;
}

interface Point {
  at: Float64Array;
  loss: number;
  penalised: number;
  /** Of the loss and the L2 penalty. */
  gradient: Float64Array;
}

interface Step {
  moved: Float64Array;
  gradientChange: Float64Array;
}

const STEPS_REMEMBERED = 20;
const MOST_HALVINGS = 30;
const SUFFICIENT_DECREASE = 1e-4;

async function evaluate({ loss, l1, l2 }: Problem, at: Float64Array): Promise<Point> {
  const { value, gradient } = await loss(at);
  let penalised = value;
  at.forEach((coefficient, i) => {
    penalised += l1[i]! * Math.abs(coefficient) + (l2[i]! * coefficient * coefficient) / 2;
    gradient[i]! += l2[i]! * coefficient;
  });
  return { at, loss: value, penalised, gradient };
}

/** The steepest slope of the penalised loss, which is 0 for a coefficient that L1 holds at 0. */
function steepest({ at, gradient }: Point, l1: Float64Array): Float64Array {
  return gradient.map((slope, i) =>
    at[i] === 0
      ? Math.sign(slope) * Math.max(Math.abs(slope) - l1[i]!, 0)
      : slope + Math.sign(at[i]!) * l1[i]!,
  );
}

/** The two-loop recursion, over the coefficients that are free to move. */
function direction(problem: Problem, point: Point, slopes: Float64Array, history: Step[]) {
  const pinned = (i: number) => problem.l1[i]! > 0 && point.at[i] === 0;
  const free = (vector: Float64Array) => vector.map((v, i) => (pinned(i) && !slopes[i] ? 0 : v));
  const steps = history
    .map((step) => ({ s: free(step.moved), y: free(step.gradientChange) }))
    .map(({ s, y }) => ({ s, y, curvature: dot(s, y), weight: 0 }))
    .filter(({ curvature }) => curvature > 0);

  const move = slopes.map((slope) => -slope);
  for (const step of steps.toReversed()) {
    step.weight = dot(step.s, move) / step.curvature;
    addScaled(move, -step.weight, step.y);
  }
  problem.precondition(move);
  const latest = steps.at(-1);
  if (latest) {
    const guessed = latest.y.slice();
    problem.precondition(guessed);
    addScaled(move, latest.curvature / dot(latest.y, guessed) - 1, move);
  }
  for (const { s, y, curvature, weight } of steps) {
    addScaled(move, weight - dot(y, move) / curvature, s);
  }
  return move.map((v, i) => (pinned(i) && v * slopes[i]! >= 0 ? 0 : v));
}

/** Halves the step until it helps. A coefficient under L1 stops at 0 rather than cross it. */
async function lineSearch(problem: Problem, from: Point, slopes: Float64Array, move: Float64Array) {
  for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
    const at = from.at.map((coefficient, i) => {
      const next = coefficient + move[i]! / 2 ** halvings;
      return problem.l1[i]! > 0 && next * coefficient < 0 ? 0 : next;
    });
    const promised = dot(slopes, difference(at, from.at));
    if (!(promised < 0)) continue;
    const point = await evaluate(problem, at);
    if (point.penalised < from.penalised + SUFFICIENT_DECREASE * promised) return point;
  }
  return undefined;
}

function difference(a: Float64Array, b: Float64Array): Float64Array {
  return a.map((value, i) => value - b[i]!);
}

export async function minimise(problem: Problem, start: Float64Array): Promise<Float64Array> {
  let point = await evaluate(problem, start);
  const negligible = problem.tolerance * point.penalised;
  let history: Step[] = [];
  for (let iteration = 1; iteration <= problem.maxIterations;) {
    const slopes = steepest(point, problem.l1);
    const move = direction(problem, point, slopes, history);
    if (-dot(slopes, move) <= negligible) break;
    const next = await lineSearch(problem, point, slopes, move);
    if (!next) {
      if (history.length === 0) break;
      history = [];
      continue;
    }
    const step = {
      moved: difference(next.at, point.at),
      gradientChange: difference(next.gradient, point.gradient),
    };
    history = [...history.slice(1 - STEPS_REMEMBERED), step];
    point = next;
    await problem.onIteration?.(iteration, point.at, point.loss);
    iteration++;
  }
  return point.at;
}
