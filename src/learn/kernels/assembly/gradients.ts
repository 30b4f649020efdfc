// Each kernel measures the loss of a task's share of `rows`. Given `gradients`, it also writes a
// gradient and a hessian for each row, as floats. It leaves three doubles in `totals`: the loss,
// and the sums of the gradients' sizes and of the hessians.

import { get, set, shareStart } from './arrays';
import { exponentials, softmax } from './probabilities';

/** Where scikit-learn clips a probability before taking its logarithm. */
const LEAST_PROBABILITY: f64 = f64.EPSILON;
/** Probabilities are multiplied until they near underflow, which saves a logarithm per row. */
const LEAST_PRODUCT: f64 = 1e-280;

export function squaredError(
  task: u32,
  tasks: u32,
  rows: usize,
  count: u32,
  targets: usize,
  scores: usize,
  gradients: usize,
  totals: usize,
): void {
  const start = shareStart(task, tasks, count);
  const end = shareStart(task + 1, tasks, count);
  let loss: f64 = 0;
  let gradientSum: f64 = 0;
  for (let i = start; i < end; i++) {
    const row = get<u32>(rows, i);
    const error = get<f64>(scores, row) - get<f64>(targets, row);
    loss += error * error;
    gradientSum += abs(error);
    if (gradients) storePair(gradients, row, error, 1);
  }
  storeTotals(totals, task, loss, gradientSum, end - start);
}

export function logisticLoss(
  task: u32,
  tasks: u32,
  rows: usize,
  count: u32,
  targets: usize,
  scores: usize,
  gradients: usize,
  totals: usize,
  classWeights: usize,
): void {
  const one = f64x2.splat(1);
  let loss: f64 = 0;
  let products = one;
  let gradientSums = f64x2.splat(0);
  let hessianSums = f64x2.splat(0);
  const end = shareStart(task + 1, tasks, count);
  for (let i = shareStart(task, tasks, count); i < end; i += 2) {
    // An odd last row fills both lanes, and the second is left out of the totals.
    const paired = <u32>(i + 1 < end);
    const counted = i64x2(-1, -(<i64>paired));
    const first = get<u32>(rows, i);
    const second = get<u32>(rows, i + paired);
    const positive = f64x2.eq(gatherPair(targets, first, second), one);
    const flip = v128.and(positive, f64x2.splat(-0.0));
    const oddsOfWrong = exponentials(v128.xor(gatherPair(scores, first, second), flip));
    const right = f64x2.div(one, f64x2.add(one, oddsOfWrong));
    const clipped = f64x2.pmax(right, f64x2.splat(LEAST_PROBABILITY));
    products = f64x2.mul(products, v128.bitselect(clipped, one, counted));
    if (v128.any_true(f64x2.lt(products, f64x2.splat(LEAST_PRODUCT)))) {
      loss -= sumOfLogs(products);
      products = one;
    }
    if (!gradients) continue;

    const negativeWeight = v128.load64_splat(classWeights);
    const weights = v128.bitselect(v128.load64_splat(classWeights, 8), negativeWeight, positive);
    const sizes = f64x2.mul(f64x2.mul(oddsOfWrong, right), weights);
    const hessians = f64x2.mul(sizes, right);
    gradientSums = f64x2.add(gradientSums, v128.and(sizes, counted));
    hessianSums = f64x2.add(hessianSums, v128.and(hessians, counted));
    const floatGradients = f32x4.demote_f64x2_zero(v128.xor(sizes, flip));
    const pairs = f32x4.shuffle(floatGradients, f32x4.demote_f64x2_zero(hessians), 0, 4, 1, 5);
    v128.store64_lane(gradients + first * 8, pairs, 0);
    v128.store64_lane(gradients + second * 8, pairs, 1);
  }
  storeTotals(totals, task, loss - sumOfLogs(products), sumOf(gradientSums), sumOf(hessianSums));
}

function gatherPair(array: usize, first: u32, second: u32): v128 {
  return v128.load64_lane(array + second * 8, v128.load64_zero(array + first * 8), 1);
}

function sumOf(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

function sumOfLogs(pair: v128): f64 {
  return Math.log(f64x2.extract_lane(pair, 0)) + Math.log(f64x2.extract_lane(pair, 1));
}

/** Scores are stored row by row, and gradients class by class, `classBytes` apart. */
export function softmaxLoss(
  task: u32,
  tasks: u32,
  rows: usize,
  count: u32,
  targets: usize,
  scores: usize,
  gradients: usize,
  totals: usize,
  classWeights: usize,
  classes: u32,
  classBytes: usize,
  spare: usize,
): void {
  // A cache line lies between the tasks, which would otherwise fight over it at every row.
  const probabilities = spare + task * (classes * 8 + 64);
  // One score is redundant, and LightGBM shortens its steps by this much for it.
  const redundancy = <f64>classes / <f64>(classes - 1);
  let loss: f64 = 0;
  let gradientSum: f64 = 0;
  let hessianSum: f64 = 0;
  const end = shareStart(task + 1, tasks, count);
  for (let i = shareStart(task, tasks, count); i < end; i++) {
    const row = get<u32>(rows, i);
    const target = <u32>get<f64>(targets, row);
    softmax(scores + row * classes * 8, classes, probabilities);
    loss -= Math.log(max(get<f64>(probabilities, target), LEAST_PROBABILITY));
    if (!gradients) continue;
    const weight = get<f64>(classWeights, target);
    for (let k: u32 = 0; k < classes; k++) {
      const probability = get<f64>(probabilities, k);
      const gradient = (probability - <f64>(k == target)) * weight;
      const hessian = redundancy * probability * (1 - probability) * weight;
      gradientSum += abs(gradient);
      hessianSum += hessian;
      storePair(gradients + k * classBytes, row, gradient, hessian);
    }
  }
  storeTotals(totals, task, loss, gradientSum, hessianSum);
}

function storePair(gradients: usize, row: u32, gradient: f64, hessian: f64): void {
  store<f32>(gradients + row * 8, <f32>gradient);
  store<f32>(gradients + row * 8, <f32>hessian, 4);
}

function storeTotals(totals: usize, task: u32, loss: f64, gradients: f64, hessians: f64): void {
  set<f64>(totals, 3 * task, loss);
  set<f64>(totals, 3 * task + 1, gradients);
  set<f64>(totals, 3 * task + 2, hessians);
}
