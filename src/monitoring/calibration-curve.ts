/**
 * How often a class really came about at each probability that a model gave it on held-out rows.
 * It is a logistic regression on the log-odds that may bend at a few knots, because a forest's curve
 * is no straight line. Isotonic regression would follow the noise, and so promise too high an AUC.
 */
import { sigmoid } from '../learn/calibration.ts';
import { addScaled, choleskySolver, dot } from '../learn/linear/algebra.ts';
import { logOdds, totalsOf, type Step } from './score-steps.ts';

/** A forest gives probabilities of 0 and 1, which would otherwise decide the whole fit. */
const MAX_LOG_ODDS = 12;
const MAX_KNOTS = 4;
const RARER_ROWS_PER_KNOT = 40;
/** Keeps the slopes finite where the classes do not overlap. */
const RIDGE = 0.1;
const MAX_ITERATIONS = 50;

export interface CalibrationCurve {
  rate(probability: number): number;
  /** How many of these rows should be positive, and the variances of that from both samples. */
  forecast(steps: Step[]): { positives: number; ofRows: number; ofCurve: number };
}

/** Spaced so that both classes count alike, since the rarer one decides how well a slope is known. */
function knotsOf(steps: Step[]): number[] {
  const totals = totalsOf(steps);
  const rarer = Math.min(totals.positives, totals.negatives);
  const count = Math.min(MAX_KNOTS, Math.floor(rarer / RARER_ROWS_PER_KNOT));
  const knots: number[] = [];
  let share = 0;
  for (const [probability, positives, negatives] of steps) {
    share += (positives / totals.positives + negatives / totals.negatives) / 2;
    if (knots.length < count && share >= (knots.length + 1) / (count + 1)) {
      knots.push(logOdds(probability, MAX_LOG_ODDS));
    }
  }
  return knots;
}

/** Undefined unless the rows have both sides. */
export function fitCalibrationCurve(steps: Step[]): CalibrationCurve | undefined {
  const totals = totalsOf(steps);
  if (totals.positives === 0 || totals.negatives === 0) return undefined;
  const knots = knotsOf(steps);
  function termsOf(probability: number): Float64Array {
    const x = logOdds(probability, MAX_LOG_ODDS);
    return Float64Array.of(1, x, ...knots.map((knot) => Math.max(0, x - knot)));
  }
  const design = steps.map(([probability]) => termsOf(probability));

  function fitAt(weights: Float64Array) {
    const gradient = weights.map((weight, at) => (at === 0 ? 0 : RIDGE * weight));
    const hessian = Array.from(weights, (_, i) =>
      weights.map((_, j) => (i && i === j ? RIDGE : 0)),
    );
    let loss = dot(gradient, weights) / 2;
    steps.forEach(([, positives, negatives], at) => {
      const [terms, rows] = [design[at]!, positives + negatives];
      const z = dot(terms, weights);
      const rate = sigmoid(z);
      loss += rows * (Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z)))) - positives * z;
      addScaled(gradient, rows * rate - positives, terms);
      hessian.forEach((line, i) => addScaled(line, rows * rate * (1 - rate) * terms[i]!, terms));
    });
    const solver = choleskySolver(hessian, 1e-9);
    const solve = (vector: Float64Array): Float64Array => {
      const solution = vector.slice();
      solver(solution);
      return solution;
    };
    return { weights, loss, gradient, solve };
  }

  // Newton's method from a flat curve, with a step halved whenever the loss does not fall.
  const flat = new Float64Array(2 + knots.length);
  flat[0] = Math.log(totals.positives / totals.negatives);
  let fit = fitAt(flat);
  for (let iteration = 0, size = 1; iteration < MAX_ITERATIONS; iteration++) {
    const direction = fit.solve(fit.gradient);
    if (dot(direction, fit.gradient) < 1e-8) break;
    const next = fitAt(fit.weights.map((weight, at) => weight - size * direction[at]!));
    [fit, size] = next.loss < fit.loss ? [next, 1] : [fit, size / 2];
  }

  const rate = (probability: number): number => sigmoid(dot(termsOf(probability), fit.weights));
  return {
    rate,
    forecast(others) {
      const slopes = new Float64Array(flat.length);
      let positives = 0;
      for (const [probability, ...sides] of others) {
        const [rows, chance] = [sides[0] + sides[1], rate(probability)];
        positives += rows * chance;
        addScaled(slopes, rows * chance * (1 - chance), termsOf(probability));
      }
      // The delta method, so the error grows where the rows lie beyond those of the fit.
      return { positives, ofRows: slopes[0]!, ofCurve: dot(slopes, fit.solve(slopes)) };
    },
  };
}
