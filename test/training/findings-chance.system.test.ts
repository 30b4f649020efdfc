/** Seeded simulations of the findings that must tell a fault from luck. */
import { describe, expect, test } from 'vitest';
import { normal, type Random, seededRandom } from '../../src/core/random.ts';
import { findNoGain } from '../../src/training/findings/baseline.ts';
import { findMiscalibration } from '../../src/training/findings/calibration.ts';
import { scoredTestRows } from '../../src/training/findings/evidence.ts';
import { rowRange } from '../../src/training/splits.ts';

const SEEDS = 300;
const logistic = (score: number): number => 1 / (1 + Math.exp(-score));

type Draw = (random: Random) => [actual: number, predicted: number];

/** The share of seeds with a finding that is `wanted`. Each draw is repeated to fill a group. */
function rate(find, draw: Draw, { task = 'binary', rows = 400, group = 1, wanted = /./ } = {}) {
  let found = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = seededRandom(seed);
    const draws = Array.from({ length: (2 * rows) / group }, () => draw(random));
    const groups = new Float64Array(2 * rows).map((_, row) => Math.floor(row / group));
    const column = (at: number) => groups.map((id) => draws[id][at]);
    const dataset = {
      ...{
        objective: { kind: task },
        target: { task, classes: ['no', 'yes'] },
        targets: column(0),
      },
      ...{ trainRows: rowRange(0, rows), testRows: rowRange(rows, 2 * rows) },
      groups: group > 1 ? groups : undefined,
    };
    const metric = task === 'binary' ? 'auc' : 'rmse';
    const evidence: any = { dataset, metric, settings: {}, learner: { params: {} } };
    evidence.predicted = column(1).slice(rows);
    const findings = find(evidence, scoredTestRows(evidence));
    found += Number(findings.some(({ severity }) => wanted.test(severity)));
  }
  return found / SEEDS;
}

/** A true risk, and a model that gives `told` of its log-odds. */
const risk =
  (strength: number, told: (score: number, random: Random) => number = (score) => score): Draw =>
  (random) => {
    const score = strength * normal(random) - 1;
    return [Number(random() < logistic(score)), logistic(told(score, random))];
  };

const amount =
  (strength: number, told: (signal: number, random: Random) => number = (signal) => signal): Draw =>
  (random) => {
    const signal = strength * normal(random);
    return [signal + normal(random), told(signal, random)];
  };

describe('no better than the baseline', () => {
  const wanted = /serious/;
  const guess = (_: number, random: Random): number => 0.1 * normal(random);

  test('is seldom missed in a model that guesses, in groups too', () => {
    expect(rate(findNoGain, risk(1, guess), { wanted })).toBeGreaterThan(0.95);
    expect(rate(findNoGain, risk(1, guess), { wanted, rows: 600, group: 10 })).toBeGreaterThan(
      0.93,
    );
    expect(rate(findNoGain, amount(1, guess), { wanted, task: 'regression' })).toBeGreaterThan(
      0.95,
    );
  });

  test('is seldom said of a modest model', () => {
    expect(rate(findNoGain, risk(0.7), { wanted })).toBeLessThan(0.02);
    expect(rate(findNoGain, amount(0.5), { wanted, task: 'regression' })).toBeLessThan(0.02);
  });
});

describe('uncalibrated', () => {
  test.for([{ rows: 150 }, { rows: 1000 }, { rows: 1000, group: 10 }])(
    'is seldom said of true probabilities: %j',
    (size) => expect(rate(findMiscalibration, risk(1.5), size)).toBeLessThan(0.03),
  );

  test('is seldom missed where probabilities are too high, or too sure', () => {
    expect(
      rate(
        findMiscalibration,
        risk(1, (score) => score + 1),
      ),
    ).toBeGreaterThan(0.95);
    const tooSure = risk(1, (score) => 3 * (score + 1) - 1.5);
    expect(rate(findMiscalibration, tooSure, { rows: 1000 })).toBeGreaterThan(0.95);
  });
});
