import type { Block } from './design.ts';

/** Four running sums let the processor overlap the additions. */
export function dot(a: Float64Array, b: Float64Array, length = a.length): number {
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    s0 += a[i]! * b[i]!;
    s1 += a[i + 1]! * b[i + 1]!;
    s2 += a[i + 2]! * b[i + 2]!;
    s3 += a[i + 3]! * b[i + 3]!;
  }
  for (; i < length; i++) s0 += a[i]! * b[i]!;
  return s0 + s1 + s2 + s3;
}

export function addScaled(into: Float64Array, factor: number, values: Float64Array): void {
  for (let i = 0; i < values.length; i++) into[i]! += factor * values[i]!;
}

/** The block times a vector of coefficients: a score for each row. */
export function multiply({ dense, indicators, targets }: Block, by: Float64Array): Float64Array {
  const scores = new Float64Array(targets.length);
  dense.forEach((column, position) => addScaled(scores, by[position]!, column));
  for (const on of indicators) {
    for (let row = 0; row < on.length; row++) if (on[row]! >= 0) scores[row]! += by[on[row]!]!;
  }
  return scores;
}

/** Adds the transposed block times a value for each row, from position `from` on. */
export function addProducts(
  into: Float64Array,
  { dense, indicators }: Block,
  values: Float64Array,
  from = 0,
): void {
  for (let position = from; position < dense.length; position++) {
    into[position]! += dot(dense[position]!, values);
  }
  for (const on of indicators) {
    for (let row = 0; row < on.length; row++) if (on[row]! >= 0) into[on[row]!]! += values[row]!;
  }
}

/**
 * Factors a symmetric positive definite matrix (Cholesky) and returns its solver. Rounding can
 * leave a collinear input's pivot at or below zero, so no pivot is let fall under `leastPivot`.
 */
export function choleskySolver(
  matrix: Float64Array[],
  leastPivot: number,
): (vector: Float64Array) => void {
  const lower: Float64Array[] = [];
  matrix.forEach((given, i) => {
    const row = new Float64Array(i + 1);
    for (let j = 0; j < i; j++) row[j] = (given[j]! - dot(row, lower[j]!, j)) / lower[j]![j]!;
    row[i] = Math.sqrt(Math.max(given[i]! - dot(row, row, i), leastPivot));
    lower.push(row);
  });
  return (vector) => {
    lower.forEach((row, i) => (vector[i] = (vector[i]! - dot(row, vector, i)) / row[i]!));
    for (let i = lower.length - 1; i >= 0; i--) {
      const row = lower[i]!;
      vector[i]! /= row[i]!;
      addScaled(vector, -vector[i]!, row.subarray(0, i));
    }
  };
}
