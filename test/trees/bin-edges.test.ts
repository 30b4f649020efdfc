import fc from 'fast-check';
import { expect, test } from 'vitest';
import { binnedCategories, numericEdges } from '../../src/learn/trees/bin-edges.ts';
import { range } from './tables.ts';

const ZERO = Math.fround(1e-35);
const edgesOf = (values: Iterable<number>, maxBins: number, minRowsPerBin = 1) =>
  numericEdges(Float64Array.from(values).sort(), false, { maxBins, minRowsPerBin });

test('few values get a bin each, and so does zero', () => {
  expect(edgesOf([-4, -2, 1, 2, 2, 5], 255)).toEqual([-3, -ZERO, ZERO, 1.5, 3.5]);
});

test('a bin has at least the rows asked for', () => {
  expect(edgesOf([1, 2, 3, 4, 5, 6, 7], 255, 3)).toEqual([ZERO, 3.5, 6.5]);
});

test('many values are shared out evenly', () => {
  expect(edgesOf(range(101, 1), 5)).toEqual([ZERO, 25.5, 50.5, 75.5]);
});

test('a value that would fill a bin gets its own', () => {
  const edges = edgesOf([...range(101, 1), ...Array(100).fill(40)], 6);
  expect(edges).toEqual(expect.arrayContaining([39.5, 40.5]));
});

test('edges are finite, rise strictly and keep to the limit, for any numbers', () => {
  const value = fc.oneof(fc.double({ noNaN: true }), fc.integer({ min: -5, max: 5 }));
  const values = fc.array(value, { size: 'large' });
  fc.assert(
    fc.property(values, fc.integer({ min: 2, max: 40 }), fc.nat(3), (sample, maxBins, extra) => {
      const edges = edgesOf(sample, maxBins, 1 + extra);
      expect(edges.length).toBeLessThan(maxBins);
      expect(edges.every((edge, i) => Number.isFinite(edge) && !(edge <= edges[i - 1]))).toBe(true);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('categories after the last common one get no bin', () => {
  const codes = Float64Array.of(0, 0, 0, 0, 1, 2, 2, 2, 3, 3, 4);
  expect(binnedCategories(codes, { maxBins: 255, minRowsPerBin: 3 })).toBe(3);
  expect(binnedCategories(codes, { maxBins: 255, minRowsPerBin: 1 })).toBe(5);
});
