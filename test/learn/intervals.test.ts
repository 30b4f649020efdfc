import { expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import { metricIntervals } from '../../src/learn/metrics/intervals.ts';
import { measure } from '../../src/learn/metrics/measure.ts';
import { TASK_METRICS } from '../../src/protocol/training.ts';
import { binary, drawRows, multiclass, regression } from './interval-coverage.ts';

const BINARY = { kind: 'binary' } as const;

function intervalsOf(labels: number[], scores: number[], groups?: number[]) {
  const [actual, predicted] = [Float64Array.from(labels), Float64Array.from(scores)];
  const metrics = measure(BINARY, actual, predicted);
  return metricIntervals(
    BINARY,
    { actual, predicted, metrics },
    {},
    groups && Float64Array.from(groups),
  );
}

const repeated = (values: ArrayLike<number>, times: number) =>
  Array.from(values).flatMap((value) => new Array<number>(times).fill(value));

test.each([
  ['regression', regression((z) => z)],
  ['binary', binary(1, 1, 0.3)],
  ['multiclass', multiclass(30, 2)],
] as const)('every %s metric lies inside its interval, the same each time', (task, population) => {
  const rows = drawRows(population, { rows: 400 }, seededRandom(1));
  const intervals = metricIntervals(population.objective, rows, population.settings);
  expect(Object.keys(intervals).sort()).toEqual(TASK_METRICS[task].toSorted());
  for (const [name, [low, high]] of Object.entries(intervals)) {
    expect(low, name).toBeLessThan(rows.metrics[name]);
    expect(high, name).toBeGreaterThan(rows.metrics[name]);
  }
  expect(metricIntervals(population.objective, rows, population.settings)).toEqual(intervals);
});

test("a share of independent rows gets Wilson's interval", () => {
  // Newcombe (1998), "Two-sided confidence intervals for the single proportion": 81 of 263.
  const { accuracy } = intervalsOf(repeated([1], 263), [
    ...repeated([0.9], 81),
    ...repeated([0.1], 182),
  ]);
  expect(accuracy).toEqual([expect.closeTo(0.2553, 4), expect.closeTo(0.3662, 4)]);
});

test('a perfect result on a few rows is not certain', () => {
  const intervals = intervalsOf(repeated([0, 1], 10), repeated([0.1, 0.9], 10));
  for (const name of ['accuracy', 'precision', 'recall', 'f1', 'auc', 'ks', 'pr_auc']) {
    expect(intervals[name][0], name).toBeLessThan(0.9);
    expect(intervals[name][0], name).toBeGreaterThan(0.5);
    expect(intervals[name][1], name).toBeCloseTo(1, 9);
  }
});

test('with no row called positive, nothing is known of precision', () => {
  const { precision, recall } = intervalsOf(repeated([0, 1], 50), repeated([0.1, 0.2], 50));
  expect(precision).toEqual([0, 1]);
  expect(recall[1]).toBeCloseTo(0.071, 3);
});

test('a metric that is undefined has no interval, and nor has one row or one group', () => {
  const names = Object.keys(intervalsOf([0, 0, 0], [0.1, 0.2, 0.7]));
  expect(names.sort()).toEqual(['accuracy', 'brier', 'f1', 'log_loss', 'precision', 'recall']);
  expect(intervalsOf([1], [0.7])).toEqual({});
  expect(intervalsOf([0, 1, 0, 1], [0.1, 0.7, 0.6, 0.4], [7, 7, 7, 7])).toEqual({});
});

test('copies of a row narrow no interval once they are a group', () => {
  const { actual, predicted } = drawRows(binary(0, 1), { rows: 150 }, seededRandom(1));
  const once = intervalsOf([...actual], [...predicted]);
  const copies = [repeated(actual, 12), repeated(predicted, 12)] as const;
  const grouped = intervalsOf(...copies, repeated([...actual.keys()], 12));
  const ungrouped = intervalsOf(...copies);
  const width = ([low, high]: number[]) => high - low;
  for (const name of TASK_METRICS.binary) {
    expect(width(grouped[name]) / width(once[name]), name).toBeCloseTo(1, 0.6);
    expect(width(ungrouped[name]) / width(once[name]), name).toBeLessThan(0.4);
  }
});
