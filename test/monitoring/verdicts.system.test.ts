import { describe, expect, test } from 'vitest';
import { normal, seededRandom } from '../../src/core/random.ts';
import { sigmoid } from '../../src/learn/calibration.ts';
import { isCalendar } from '../../src/monitoring/calendar.ts';
import { fitCalibrationCurve } from '../../src/monitoring/calibration-curve.ts';
import { compareColumn, judgeFeature } from '../../src/monitoring/compare-column.ts';
import { estimatePerformance } from '../../src/monitoring/estimate.ts';
import { performanceJudge } from '../../src/monitoring/judge-performance.ts';
import { judgeScore } from '../../src/monitoring/judge-score.ts';
import { tallyNumbers } from '../../src/monitoring/number-tally.ts';
import { measureLabelling, measureRows } from '../../src/monitoring/performance.ts';
import { countSteps, placementsOf, rankingOf } from '../../src/monitoring/score-steps.ts';
import { judgeFeatures, verdictOn, worstOf } from '../../src/monitoring/verdict.ts';
import { driftSettingsOf } from '../../src/project/monitor-schema.ts';

const settings = driftSettingsOf();
const BINARY: any = { task: 'binary', classes: ['no', 'yes'] };
const REGRESSION: any = { task: 'regression', classes: [] };

/** Each test draws from a stream of its own, so that adding one leaves the others as they are. */
function sampler(seed: number) {
  const random = seededRandom(seed);
  const draw = (rows, value) => Float64Array.from({ length: rows }, () => value(normal(random)));
  return {
    random,
    draw,
    /** Synthetic pairs of a label and a probability, both from a standard normal `x`. */
    binary(rows, { truth = (x) => x - 2, given = (x) => x - 2, shift = 0 }: any = {}) {
      const xs = draw(rows, (x) => x + shift);
      return {
        labels: xs.map((x) => Number(random() < sigmoid(truth(x)))),
        predicted: xs.map((x) => sigmoid(given(x))),
      };
    },
    regression(rows, noise: (z: number) => number) {
      const predicted = draw(rows, (x) => 10 * x);
      return { predicted, labels: predicted.map((value) => value + noise(normal(random))) };
    },
  };
}

function judged(model, tested, now, alter = (test) => test) {
  const known = (values) => values.filter((_, row) => !Number.isNaN(now.labels[row]));
  const test = alter(measureRows(model, tested.labels, tested.predicted));
  return performanceJudge({ test }, model, settings).judge({
    measured: measureRows(model, known(now.labels), known(now.predicted)),
    labelling: measureLabelling({ ...now, members: [] })[0],
    groupSize: 1,
  });
}

describe('performance', () => {
  test.each([
    ['nothing changed', {}, {}, []],
    ['the rate doubled', {}, { truth: (x) => x - 1.05 }, ['log_loss', 'calibration']],
    ['the rate halved', {}, { truth: (x) => x - 2.85 }, ['calibration']],
    ['the ranking faded', {}, { truth: (x) => 0.4 * x - 1.75 }, ['ks', 'auc', 'log_loss']],
    ['it became overconfident', {}, { given: (x) => x - 2 - (x < -1 ? 30 : 0) }, ['log_loss']],
    ['the rows are riskier, and it knows', {}, { shift: 0.7 }, []],
    ['it was never calibrated', { given: (x) => x }, { given: (x) => x, shift: 0.5 }, []],
    [
      'it was never calibrated, and the rate doubled',
      { given: (x) => x },
      { given: (x) => x, truth: (x) => x - 1.05 },
      ['calibration'],
    ],
  ])('a binary model where %s', (_, before, now, worse) => {
    const { binary } = sampler(1);
    const { performance } = judged(BINARY, binary(5000, before), binary(5000, now));
    expect(performance).toMatchObject({ worse, status: worse.length > 0 ? 'RED' : 'GREEN' });
  });

  test('a fall that is past its threshold and within chance is a note', () => {
    const { binary } = sampler(2);
    const tested = binary(2000);
    const all = Array.from({ length: 20 }, () => judged(BINARY, tested, binary(150)));
    expect(all.flatMap(({ findings }) => findings)).toEqual([]);
    expect(all.flatMap(({ notes }) => notes).join()).toMatch(/auc went .* could be chance/);
  });

  test('a fall that is beyond chance and within its threshold is nothing', () => {
    const { binary } = sampler(3);
    const now = binary(60_000, { truth: (x) => 0.9 * x - 1.95 });
    const { performance, findings, notes } = judged(BINARY, binary(60_000), now);
    expect(performance!.expected.auc - performance!.actual.auc).toBeGreaterThan(0.01);
    expect([...findings, ...notes]).toEqual([]);
  });

  test('test rows that left only their metrics still show a dead model', () => {
    const { binary } = sampler(4);
    const bare = ({ rows, metrics }) => ({ rows, metrics });
    const statusOf = (now) => judged(BINARY, binary(1000), binary(1000, now), bare).performance;
    expect(statusOf({})?.status).toBe('GREEN');
    expect(statusOf({ truth: () => -1.7 })?.worse).toContain('auc');
  });

  const heavy = (z) => Math.exp(1.5 * z);
  test.each([
    ['nothing changed', (z) => z, (z) => z, []],
    ['the errors grew', (z) => z, (z) => 1.5 * z, ['rmse', 'mae']],
    ['a bias appeared', (z) => z, (z) => z + 0.55, ['calibration']],
    ['a bias went away', (z) => z + 2, (z) => z, []],
    ['one label is wild', (z) => z, (z) => (z > 3.2 ? 1000 : z), []],
    ['heavy-tailed errors doubled', heavy, (z) => 2 * heavy(z), ['rmse', 'mae', 'calibration']],
  ])('a regression where %s', (_, before, now, worse) => {
    const { regression } = sampler(5);
    const { performance } = judged(REGRESSION, regression(2000, before), regression(2000, now));
    expect(performance?.worse).toEqual(worse);
  });

  test.each([
    ['a random half of a sound model', {}, () => 0.5, 'GREEN'],
    ['a random half of a dead model', { truth: () => -1.7 }, () => 0.5, 'RED'],
    ['the positives first', {}, (label) => (label ? 1 : 0.05), 'YELLOW'],
    ['only the positives', {}, (label) => label, 'YELLOW'],
    ['the negatives first', {}, (label) => (label ? 0.4 : 1), 'YELLOW'],
    ['only the rows that were accepted', {}, (_, p) => Number(p < 0.1), 'YELLOW'],
  ])('labels of %s', (_, change, chanceOfLabel: any, status) => {
    const { binary, random } = sampler(6);
    const { labels, predicted } = binary(6000, change);
    const some = labels.map((y, row) => (random() < chanceOfLabel(y, predicted[row]) ? y : NaN));
    const result = judged(BINARY, binary(3000), { labels: some, predicted });
    const { reasons, notes } = verdictOn([result]);
    expect(result.performance?.status).toBe(status);
    expect(result.performance?.label_coverage).toBe(some.filter((y) => y >= 0).length / 6000);
    expect([...reasons, ...notes].join()).toContain('Labels cover only');
  });
});

describe('steps of probability', () => {
  test('give the metrics of the rows themselves', () => {
    const { labels, predicted } = sampler(7).binary(5000);
    const steps = countSteps(labels, predicted, 1);
    const { metrics } = measureRows(BINARY, labels, predicted);
    const ranking = rankingOf(steps);
    for (const name of Object.keys(ranking)) expect(ranking[name]).toBeCloseTo(metrics[name], 2);
    const { positives, negatives } = placementsOf(steps);
    expect(positives.mean).toBeCloseTo(ranking.auc, 12);
    expect(negatives.mean).toBeCloseTo(ranking.auc, 12);
  });

  test('give a finite curve where the classes do not overlap, and none for one class', () => {
    const curve = fitCalibrationCurve([
      [0, 0, 500],
      [1, 500, 0],
    ])!;
    expect(curve.rate(0)).toBeLessThan(0.001);
    expect(curve.rate(1)).toBeGreaterThan(0.999);
    expect(fitCalibrationCurve([[0.5, 9, 0]])).toBeUndefined();
  });

  test('estimate every metric of shifted rows, from probabilities that are far off', () => {
    const { binary } = sampler(8);
    const truth = (x) => (x > 0 ? 2 * x : 0.3 * x) - 2;
    const given = (x) => 3 * x - 1;
    const [tested, now] = [0, 0.8].map((shift) => binary(20_000, { truth, given, shift }));
    const curve = fitCalibrationCurve(countSteps(tested.labels, tested.predicted, 1))!;
    const { metrics } = measureRows({ ...BINARY, threshold: 0.8 }, now.labels, now.predicted);
    const estimate = estimatePerformance(tallyNumbers(now.predicted), curve, 0.8);
    expect(Object.keys(estimate)).toEqual(Object.keys(metrics));
    for (const name of Object.keys(metrics)) {
      // The log loss of such a model varies by this much from one sample to the next.
      const allowed = name === 'log_loss' ? 0.05 : 0.02;
      expect(Math.abs(estimate[name] - metrics[name]), name).toBeLessThan(allowed);
    }
  });
});

describe('columns', () => {
  function compared(expected, actual, designEffect = 1) {
    const sample = (values) => ({ tally: tallyNumbers(values.slice()), designEffect });
    const sides = { expected: sample(expected), actual: { all: sample(actual), byPeriod: [] } };
    return compareColumn({ name: 'x', type: 'DOUBLE' }, sides, settings).all;
  }
  const feature = (comparison, features = 10) =>
    judgeFeature(comparison, { isCalendar: false, features }, settings);
  const sometimes = (share, random, odd) => (x) => (random() < share ? odd(x) : x);

  test.each([
    [0, 'GREEN'],
    [0.28, 'YELLOW'],
    [0.7, 'RED'],
  ])('scores that moved by %d are %s', (shift, status) => {
    const { draw } = sampler(9);
    const comparison = compared(
      draw(11_000, Number),
      draw(11_000, (x) => x + shift),
    );
    expect(worstOf(judgeScore(comparison, 5, settings.thresholds).findings)).toBe(status);
  });

  test('a move counts for less among many features, and in rows that come in groups', () => {
    const { draw } = sampler(10);
    const sides = [draw(3000, Number), draw(100, (x) => x + 0.55)] as const;
    const far = feature(compared(...sides), 1);
    expect(far).toMatchObject({ status: 'RED', flags: [] });
    expect(verdictOn([judgeFeatures([far])]).status).toBe('YELLOW');
    for (const each of [feature(compared(...sides), 100_000), feature(compared(...sides, 4), 1)]) {
      expect(each).toMatchObject({ status: 'GREEN', psi: far.psi, flags: ['within_chance'] });
    }
  });

  test('a few values in another unit are flagged, even if training had a wild one', () => {
    const { draw, random } = sampler(11);
    const training = draw(11_000, (x) => 50 + x).fill(1e9, 0, 1);
    const now = draw(
      2000,
      sometimes(0.03, random, () => 5000),
    ).map((x) => 50 + x);
    const found = feature(compared(training, now));
    expect(found).toMatchObject({ status: 'RED', flags: ['out_of_range'] });
    expect(found.psi).toBeLessThan(0.1);
    expect(found.out_of_range).toBeCloseTo(0.03, 1);
  });

  test.each([
    ['lognormal', (x) => Math.exp(3 * x)],
    ['Cauchy-like', (x) => 1 / x],
    ['nearly always 0', (x) => (x > 2.9 ? Math.exp(5 * x) : 0)],
  ])('a healthy %s column is not flagged', (_, value) => {
    const { draw } = sampler(12);
    for (let trial = 0; trial < 20; trial++) {
      const [training, now] = trial % 2 ? [150, 1500] : [1500, 150];
      expect(feature(compared(draw(training, value), draw(now, value))).status).toBe('GREEN');
    }
  });

  test.each([
    [0.3, ['more_missing']],
    [0.22, []],
    [0.1, []],
  ])('a missing share that goes from 0.2 to %d has the flags %j', (share, flags) => {
    const { draw, random } = sampler(13);
    const [before, now] = [0.2, share].map((of) =>
      draw(
        11_000,
        sometimes(of, random, () => NaN),
      ),
    );
    expect(feature(compared(before, now)).flags).toEqual(flags);
  });

  test.each([
    ['opened', 'DATE', [1.7e12], true],
    ['safra', 'BIGINT', [202312, 202401], true],
    ['key', 'BIGINT', [20240131], true],
    ['orderMonth', 'BIGINT', [1, 12], true],
    ['fiscal_year', 'BIGINT', [2023], true],
    ['day_of_week', 'BIGINT', [1, 7], true],
    ['mês', 'VARCHAR', null, true],
    ['day_of_month', 'BIGINT', [1, 31], true],
    ['is_weekend', 'BOOLEAN', null, true],
    ['spent_on_weekend', 'DOUBLE', [0, 9.5], false],
    ['Step', 'DOUBLE', [0.5], true],
    ['month', 'DOUBLE', [1.5], false],
    ['months_active', 'BIGINT', [1, 12], false],
    ['visits_per_month', 'BIGINT', [1, 12], false],
    ['orders_last_week', 'BIGINT', [0, 9], false],
    ['income_year', 'BIGINT', [30_000], false],
    ['price', 'BIGINT', [202401, 202499], false],
    ['holiday', 'BIGINT', [0, 1], false],
  ])('%s, a %s with the values %j, is of the calendar: %s', (name, type, values, is) => {
    const tally = values ? tallyNumbers(Float64Array.from(values)) : new Map([['jan', 1]]);
    expect(isCalendar({ name, type }, tally, ['step'])).toBe(is);
  });
});
