// Each kernel measures the loss of a task's share of `rows`. Given `gradients`, it also writes a
// gradient and a hessian for each row, as floats. It leaves three doubles in `totals`: the loss,
// and the sums of the gradients' sizes and of the hessians.

import { get, set, shareStart } from './arrays';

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
  let loss: f64 = 0;
  let product: f64 = 1;
  let gradientSum: f64 = 0;
  let hessianSum: f64 = 0;
  const end = shareStart(task + 1, tasks, count);
  for (let i = shareStart(task, tasks, count); i < end; i++) {
    const row = get<u32>(rows, i);
    const target = get<f64>(targets, row);
    const sign = 2 * target - 1;
    const wrong = sigmoid(-sign * get<f64>(scores, row));
    product *= max(1 - wrong, LEAST_PROBABILITY);
    if (product < LEAST_PRODUCT) {
      loss -= Math.log(product);
      product = 1;
    }
    if (!gradients) continue;
    const size = wrong * get<f64>(classWeights, <i32>target);
    gradientSum += size;
    hessianSum += size * (1 - wrong);
    storePair(gradients, row, -sign * size, size * (1 - wrong));
  }
  storeTotals(totals, task, loss - Math.log(product), gradientSum, hessianSum);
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

export function sigmoid(score: f64): f64 {
  return 1 / (1 + Math.exp(-score));
}

/** `probabilities` may be `scores` itself. */
export function softmax(scores: usize, classes: u32, probabilities: usize): void {
  let highest = get<f64>(scores, 0);
  for (let k: u32 = 1; k < classes; k++) highest = max(highest, get<f64>(scores, k));
  let sum: f64 = 0;
  for (let k: u32 = 0; k < classes; k++) {
    const odds = Math.exp(get<f64>(scores, k) - highest);
    set<f64>(probabilities, k, odds);
    sum += odds;
  }
  for (let k: u32 = 0; k < classes; k++) {
    set<f64>(probabilities, k, get<f64>(probabilities, k) / sum);
  }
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
