import { addProducts, dot, multiply } from './algebra.ts';
import type { Design } from './design.ts';
import type { Moments } from './moments.ts';

/** A mean loss and its gradient at some coefficients, which are held output after output. */
export type Loss = (at: Float64Array) => Promise<{ value: number; gradient: Float64Array }>;

/** Sums the loss of some rows, and replaces each score by the loss's slope along it. */
export type RowLoss = (scores: Float64Array[], targets: Float64Array) => number;

export function squaredError(center: number): RowLoss {
  return (scores, targets) => {
    const errors = scores[0]!;
    for (let row = 0; row < targets.length; row++) errors[row]! -= targets[row]! - center;
    return dot(errors, errors) / 2;
  };
}

export function binaryLogLoss(weights: number[]): RowLoss {
  return (outputs, targets) => {
    const scores = outputs[0]!;
    let total = 0;
    for (let row = 0; row < targets.length; row++) {
      const target = targets[row]!;
      const score = scores[row]!;
      // Never exponentiating a positive number keeps separable data from overflowing.
      const tail = Math.exp(-Math.abs(score));
      total += weights[target]! * (Math.max(score, 0) - score * target + Math.log1p(tail));
      scores[row] = weights[target]! * ((score >= 0 ? 1 : tail) / (1 + tail) - target);
    }
    return total;
  };
}

export function multinomialLogLoss(weights: number[]): RowLoss {
  return (scores, targets) => {
    let total = 0;
    for (let row = 0; row < targets.length; row++) {
      const target = targets[row]!;
      const own = scores[target]![row]!;
      let highest = own;
      let sum = 0;
      for (const output of scores) highest = Math.max(highest, output[row]!);
      for (const output of scores) sum += output[row] = Math.exp(output[row]! - highest);
      for (const output of scores) output[row]! *= weights[target]! / sum;
      scores[target]![row]! -= weights[target]!;
      total += weights[target]! * (Math.log(sum) + highest - own);
    }
    return total;
  };
}

export function byOutput(coefficients: Float64Array, width: number): Float64Array[] {
  return Array.from({ length: coefficients.length / width }, (_, output) =>
    coefficients.subarray(output * width, (output + 1) * width),
  );
}

/** Each evaluation is one pass over the rows. */
export function lossOverRows(design: Design, width: number, rowLoss: RowLoss): Loss {
  return async (at) => {
    const gradient = new Float64Array(at.length);
    const gradients = byOutput(gradient, width);
    let total = 0;
    await design.pass((block) => {
      const scores = byOutput(at, width).map((coefficients) => multiply(block, coefficients));
      total += rowLoss(scores, block.targets);
      scores.forEach((slopes, output) => addProducts(gradients[output]!, block, slopes));
    });
    return { value: total / design.rows, gradient: gradient.map((sum) => sum / design.rows) };
  };
}

/** Half the mean squared error, with no further look at the rows. */
export function lossFromMoments({ gram, withTarget, targetSquare }: Moments): Loss {
  return (at) => {
    const gradient = withTarget.map((product, i) => dot(gram[i]!, at) - product);
    const value = (targetSquare + dot(at, gradient) - dot(at, withTarget)) / 2;
    return Promise.resolve({ value, gradient });
  };
}
