import { expect, test } from 'vitest';
import { designOf } from '../../src/learn/linear/design.ts';
import { layOut } from '../../src/learn/linear/layout.ts';
import { binaryLogLoss, lossOverRows } from '../../src/learn/linear/losses.ts';
import { minimiseBySample } from '../../src/learn/linear/minimise-by-sample.ts';
import { minimise } from '../../src/learn/linear/minimise.ts';
import { largestGap, linearRows } from './linear-rows.ts';

const ROWS = 20_000;
const { features, columns, targets: classes } = linearRows('binary', ROWS, 5);
const batch = { rows: ROWS, columns: columns.map((column) => Float64Array.from(column)) };
const source = {
  features,
  rows: ROWS,
  async *batches() {
    yield batch;
  },
};
const targets = Float64Array.from(classes);
const all = Uint32Array.from(classes.keys());
const layout = await layOut(source, all);
const start = new Float64Array(layout.meanSquares.length);
const lossOn = (rows: Uint32Array) =>
  lossOverRows(designOf(source, layout, { rows, targets }), start.length, binaryLogLoss([1, 1]));

/** Minimises in both ways. `passes` counts those that the sample's way made over all the rows. */
async function bothWays(l1: number, sample: Uint32Array) {
  const loss = lossOn(all);
  const problem = {
    loss,
    l1: start.map((_, i) => (i > 0 ? l1 : 0)),
    l2: start.map((_, i) => (i > 0 ? 1e-3 : 0)),
    precondition: () => undefined,
    tolerance: 1e-11,
    maxIterations: 200,
  };
  let passes = 0;
  const counted = { ...problem, loss: (at) => (passes++, loss(at)) };
  const led = await minimiseBySample(counted, { loss: lossOn(sample), rows: sample.length }, start);
  return { led: [...led], plain: [...(await minimise(problem, start))], passes };
}

test.each([0, 0.005])(
  'with l1 of %d, a few passes find the optimum of all the rows',
  async (l1) => {
    const { led, plain, passes } = await bothWays(
      l1,
      all.filter((row) => row % 10 === 0),
    );
    expect(largestGap(led, plain)).toBeLessThan(0.01);
    expect(led.map((w) => w === 0)).toEqual(plain.map((w) => w === 0));
    expect(passes).toBeLessThanOrEqual(6);
  },
);

test.each([
  ['of one class', all.filter((row) => row < 500 && !targets[row])],
  ['of a few rows', all.slice(0, 12)],
])('a sample %s only costs passes', async (_, sample) => {
  const { led, plain, passes } = await bothWays(0.005, sample);
  expect(largestGap(led, plain)).toBeLessThan(0.01);
  expect(passes).toBeGreaterThan(6);
});
