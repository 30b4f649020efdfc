import { addProducts, dot } from './algebra.ts';
import type { Block, Design } from './design.ts';

/** Means of products over the rows, which are all that least squares needs to know of them. */
export interface Moments {
  /** Of each input with each other. */
  gram: Float64Array[];
  /** Of each input with the target. */
  withTarget: Float64Array;
  targetSquare: number;
}

/** Each pair of different inputs is counted on one side of the diagonal only. */
function addCrossProducts(gram: Float64Array[], block: Block): void {
  block.dense.forEach((column, position) => addProducts(gram[position]!, block, column, position));
  block.indicators.forEach((first, index) => {
    for (const second of block.indicators.slice(index)) {
      for (let row = 0; row < first.length; row++) {
        if (first[row]! >= 0 && second[row]! >= 0) gram[first[row]!]![second[row]!]!++;
      }
    }
  });
}

/** The target is taken as its distance from `center`, so that its square stays precise. */
export async function accumulate(design: Design, width: number, center: number): Promise<Moments> {
  const gram = Array.from({ length: width }, () => new Float64Array(width));
  const withTarget = new Float64Array(width);
  let targetSquare = 0;
  await design.pass((block) => {
    const targets = block.targets.map((target) => target - center);
    addCrossProducts(gram, block);
    addProducts(withTarget, block, targets);
    targetSquare += dot(targets, targets);
  });
  gram.forEach((row, i) => {
    for (let j = 0; j < i; j++) row[j] = gram[j]![i] = (row[j]! + gram[j]![i]!) / design.rows;
    row[i]! /= design.rows;
  });
  return {
    gram,
    withTarget: withTarget.map((sum) => sum / design.rows),
    targetSquare: targetSquare / design.rows,
  };
}
