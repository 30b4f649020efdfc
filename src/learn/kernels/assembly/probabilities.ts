import { get, set } from './arrays';

/** e to the power of two doubles, to 13 digits. Powers beyond ±700 count as ±700. */
export function exponentials(powers: v128): v128 {
  const x = f64x2.pmin(f64x2.pmax(powers, f64x2.splat(-700)), f64x2.splat(700));
  // e^x is 2^n * e^rest. Adding 1.5 * 2^52 rounds n, and leaves it in the lowest bits.
  const shifter = f64x2.splat(6755399441055744);
  const shifted = f64x2.add(f64x2.mul(x, f64x2.splat(Math.LOG2E)), shifter);
  const rest = f64x2.sub(x, f64x2.mul(f64x2.sub(shifted, shifter), f64x2.splat(Math.LN2)));
  // The Padé approximant of order 5: (even + odd) / (even - odd).
  const square = f64x2.mul(rest, rest);
  const even = quadratic(square, 30, 3360, 30240);
  const odd = f64x2.mul(rest, quadratic(square, 1, 420, 15120));
  return i64x2.add(f64x2.div(f64x2.add(even, odd), f64x2.sub(even, odd)), i64x2.shl(shifted, 52));
}

function quadratic(x: v128, a: f64, b: f64, c: f64): v128 {
  const linear = f64x2.add(f64x2.mul(x, f64x2.splat(a)), f64x2.splat(b));
  return f64x2.add(f64x2.mul(x, linear), f64x2.splat(c));
}

/** `probabilities` may be `scores` itself. */
export function softmax(scores: usize, classes: u32, probabilities: usize): void {
  let highest = v128.load64_splat(scores);
  for (let k: u32 = 1; k < classes; k++) {
    highest = f64x2.pmax(highest, v128.load64_splat(scores + k * 8));
  }
  let sum: f64 = 0;
  for (let k: u32 = 0; k < classes; k += 2) {
    const odds = exponentials(f64x2.sub(v128.load(scores + k * 8), highest));
    set<f64>(probabilities, k, f64x2.extract_lane(odds, 0));
    sum += f64x2.extract_lane(odds, 0);
    if (k + 1 == classes) break;
    set<f64>(probabilities, k + 1, f64x2.extract_lane(odds, 1));
    sum += f64x2.extract_lane(odds, 1);
  }
  for (let k: u32 = 0; k < classes; k++) {
    set<f64>(probabilities, k, get<f64>(probabilities, k) / sum);
  }
}

/** Turns log-odds into probabilities, in place. */
export function toProbabilities(rows: usize, count: u32, scores: usize, outputs: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const score = scores + get<u32>(rows, i) * outputs * 8;
    if (outputs == 1) store<f64>(score, 1 / (1 + Math.exp(-load<f64>(score))));
    else softmax(score, outputs, score);
  }
}
