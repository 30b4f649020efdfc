import { expect, test } from 'vitest';
import { plainText } from '../../src/extension/plain-text.ts';
import { counted, formatDuration, formatNumber } from '../../src/protocol/views-format.ts';
import { bestValue, headlineMetric } from '../../src/protocol/views-metrics.ts';

test.each([
  [1.23456, '1.235'],
  [-0, '0'],
  [0.00001234, '1.23e-5'],
  [1234567.8, '1,234,568'],
  [NaN, 'NaN'],
  [-Infinity, '-∞'],
  [undefined, '–'],
])('%s is written %s', (value, text) => {
  expect(formatNumber(value)).toBe(text);
});

test('counts and durations read as words', () => {
  expect([counted(1, 'row'), counted(12500, 'row')]).toEqual(['1 row', '12,500 rows']);
  expect([1234, 59_990, 3_720_000].map(formatDuration)).toEqual([
    '1.2 s',
    '1 min 0 s',
    '1 h 2 min',
  ]);
});

test("the best value follows the metric's direction, and is never NaN or infinite", () => {
  const values = [NaN, 2, -Infinity, 1, undefined, Infinity];
  expect(bestValue('valid_rmse', values)).toBe(1);
  expect(bestValue('auc', values)).toBe(2);
  expect(bestValue('auc', [NaN])).toBeUndefined();
});

test('a run is known by its ranking metric, on test rows if it has been tested', () => {
  const run = (metrics) => ({ tags: { 'medallion.metric': 'auc' }, metrics }) as any;
  expect(headlineMetric(run({ f1: 1, valid_auc: 0.8, auc: 0.7 }))).toEqual({
    key: 'auc',
    value: 0.7,
  });
  expect(headlineMetric(run({ f1: 1, cv_auc: 0.8 }))).toEqual({ key: 'cv_auc', value: 0.8 });
  expect(headlineMetric(run({ f1: 1 }))).toBeUndefined();
});

test("a user's text becomes neither a link nor an icon", () => {
  const text = 'No column [a](command:medallion.train) or $(zap) in f(x)';
  expect(plainText(text)).not.toMatch(/\]\(|\$\(/);
  expect(plainText(text).replaceAll('\u200b', '')).toBe(text);
});
