/**
 * Platt scaling: a straight line through the log-odds, fitted on rows that the model did not learn
 * from. Unlike isotonic regression it keeps the order of the scores, so AUC, KS and bands hold.
 */
export interface Calibration {
  slope: number;
  intercept: number;
  /** Probabilities are first drawn in from 0 and 1 by this much, since a forest gives both. */
  margin: number;
}

/** The margins to try, for a model whose scores are not log-odds. */
const MARGINS = [0.001, 0.01, 0.05];
/** Scores that say nothing are flattened, but never turned upside down. */
const MIN_SLOPE = 0.01;
const MAX_STEPS = 100;

export const sigmoid = (logOdds: number): number => 1 / (1 + Math.exp(-logOdds));

function logOddsOf(probability: number, margin: number): number {
  const inside = margin + (1 - 2 * margin) * probability;
  return Math.log(inside / (1 - inside));
}

export function calibratedLogOdds(
  { slope, intercept, margin }: Calibration,
  probability: number,
): number {
  return slope * logOddsOf(probability, margin) + intercept;
}

/** With no calibration, the probabilities are given back as they are. */
export function calibrated(
  calibration: Calibration | undefined,
  predicted: Float64Array,
): Float64Array {
  return calibration ? predicted.map((p) => sigmoid(calibratedLogOdds(calibration, p))) : predicted;
}

interface Line {
  slope: number;
  intercept: number;
}

/** The log loss of a line, with its gradient and its Hessian. */
function lossAt({ slope, intercept }: Line, scores: Float64Array, targets: Float64Array) {
  const sums = { loss: 0, bySlope: 0, byIntercept: 0, xx: 0, x: 0, one: 0 };
  for (let row = 0; row < scores.length; row++) {
    const [x, y] = [scores[row]!, targets[row]!];
    const z = slope * x + intercept;
    const p = sigmoid(z);
    sums.loss += Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z))) - y * z;
    sums.bySlope += (p - y) * x;
    sums.byIntercept += p - y;
    sums.xx += p * (1 - p) * x * x;
    sums.x += p * (1 - p) * x;
    sums.one += p * (1 - p);
  }
  return sums;
}

/** Newton's method, with each step halved until the loss falls. */
function fitLine(scores: Float64Array, targets: Float64Array, start: Line, fixedSlope: boolean) {
  let line = start;
  let at = lossAt(line, scores, targets);
  for (let step = 0; step < MAX_STEPS; step++) {
    const determinant = at.xx * at.one - at.x * at.x;
    const isFlat = fixedSlope || !(determinant > 1e-12 * at.xx * at.one);
    const bySlope = isFlat ? 0 : (at.one * at.bySlope - at.x * at.byIntercept) / determinant;
    const byIntercept = (at.byIntercept - at.x * bySlope) / at.one;
    if (!(bySlope * at.bySlope + byIntercept * at.byIntercept > 1e-10 * scores.length)) break;
    for (let size = 1; size > 1e-9; size /= 2) {
      const next = {
        slope: line.slope - size * bySlope,
        intercept: line.intercept - size * byIntercept,
      };
      const there = lossAt(next, scores, targets);
      if (!(there.loss < at.loss)) continue;
      [line, at] = [next, there];
      break;
    }
  }
  return { ...line, loss: at.loss };
}

/** `inLogOdds` is for a model that adds up log-odds, into which the line can then be folded. */
export function fitCalibration(
  actual: Float64Array,
  predicted: Float64Array,
  { inLogOdds }: { inLogOdds: boolean },
): Calibration {
  const positives = actual.reduce((sum, label) => sum + label, 0);
  const negatives = actual.length - positives;
  // Platt's targets stop short of 0 and 1, so that classes which do not overlap have an answer.
  const targets = actual.map((label) =>
    label ? (positives + 1) / (positives + 2) : 1 / (negatives + 2),
  );
  const intercept = Math.log((positives + 1) / (negatives + 1));

  const fits = (inLogOdds ? [Number.EPSILON] : MARGINS).map((margin) => {
    const scores = predicted.map((probability) => logOddsOf(probability, margin));
    const start = { slope: MIN_SLOPE, intercept };
    const free = fitLine(scores, targets, start, false);
    return { ...(free.slope >= MIN_SLOPE ? free : fitLine(scores, targets, start, true)), margin };
  });
  const best = fits.reduce((a, b) => (b.loss < a.loss ? b : a));
  return { slope: best.slope, intercept: best.intercept, margin: best.margin };
}
