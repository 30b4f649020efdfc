import { expect, test } from 'vitest';
import { ranks, swarmOffsets, waterfall } from '../../webviews/run/shap-layout.ts';

test('a waterfall walks from the base value to the output, with small pushes gathered', () => {
  const features = [
    { name: 'hour', values: [7], shap: [0.5] },
    { name: 'fare', values: [12.5], shap: [-4] },
    { name: 'zone', values: [null], shap: [2] },
    { name: 'day', values: ['Mon'], shap: [0.25] },
  ];
  expect(waterfall({ base_value: 10, features } as any, 0, 3)).toEqual([
    { label: 'fare = 12.5', from: 10, to: 6 },
    { label: 'zone = missing', from: 6, to: 8 },
    { label: '2 other features', from: 8, to: 8.75 },
  ]);
});

test('colour follows rank, so an outlier does not take it all', () => {
  const values = [10, 1e9, null, 9];
  expect(ranks({ kind: 'number', values } as any)).toEqual([0.5, 1, undefined, 0]);
  expect(ranks({ kind: 'category', values: ['a'] } as any)).toEqual([undefined]);
});

test('crowded dots spread apart and stay in their lane', () => {
  const [alone, ...crowd] = swarmOffsets([5, ...Array(50).fill(1)], 0.1);
  expect(Math.abs(alone)).toBe(0);
  expect(new Set(crowd).size).toBe(50);
  expect(Math.max(...crowd.map(Math.abs))).toBeCloseTo(0.4);
});
