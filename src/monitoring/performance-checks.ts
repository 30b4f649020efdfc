/** The ways in which labelled rows can show that a model got worse than it was in its test. */
import type { Calibration, DriftThresholds } from '../protocol/drift.ts';
import { formatShare } from '../protocol/views-format.ts';
import type { Evidence, Measured } from './aggregates.ts';
import type { CalibrationCurve } from './calibration-curve.ts';
import {
  chanceOfKsGap,
  chanceOfRise,
  isPast,
  varianceOfGap,
  type Moments,
  type Sides,
} from './chance.ts';
import { clampedLog } from './performance.ts';
import { placementsOf, totalsOf, type Step } from './score-steps.ts';
import { brief } from './verdict.ts';

/** With fewer rows of a class, its AUC is too far from normal to have a standard error. */
export const MIN_CLASS_ROWS = 5;

export interface Check {
  name: string;
  /** Whether the change is past its threshold. */
  isLarge: boolean;
  /** The chance of such a change where the model is as good as it was. */
  chance: number;
  /** What was seen, as a sentence with no full stop. */
  seen: string;
  /** Set where the rows that have no label yet could undo the change. */
  awaitsLabels?: boolean;
}

/** Only a baseline of 0.1.0 whose test rows are gone has an `expected` with no evidence. */
export interface Trial extends Sides<Measured> {
  designEffects: Sides<number>;
  thresholds: DriftThresholds;
  /** For each curve of the evidence: its class, and its calibration on the test rows. */
  classes: { name: string; calibration: CalibrationCurve | undefined }[];
  /** The model has since learned from its test rows, and may have shed the bias that it had there. */
  isRefitted: boolean;
  unlabelledRows: number;
}

type EvidenceOf<Kind> = Extract<Evidence, { kind: Kind }>;

const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

const riseOf = ({ expected, actual }: Trial, metric: string): number =>
  (actual.metrics[metric] ?? NaN) - (expected.metrics[metric] ?? NaN);

/** No check is made of a metric that a side lacks. */
function metricCheck(trial: Trial, name: string, isLarge: boolean, chance: number): Check[] {
  if (Number.isNaN(riseOf(trial, name))) return [];
  const [before, now] = [trial.expected, trial.actual].map(({ metrics }) => brief(metrics[name]));
  return [
    { name, isLarge, chance, seen: `${name} went from ${before} on the test rows to ${now}` },
  ];
}

/** Where the test rows left no moments, they are taken to vary as the checked rows do. */
function chanceOfLoss(trial: Trial, rise: number, actual: Moments, tested?: Moments): number {
  const expected = tested ?? { ...actual, rows: trial.expected.rows };
  return chanceOfRise(rise, varianceOfGap({ expected, actual }, trial.designEffects));
}

function regressionChecks(trial: Trial, now: EvidenceOf<'regression'>): Check[] {
  const { expected, actual, thresholds } = trial;
  const tested = expected.evidence?.kind === 'regression' ? expected.evidence : undefined;
  const { rmse = NaN, mae = NaN } = expected.metrics;
  const rose = (metric: string, from: number): boolean =>
    isPast(riseOf(trial, metric), thresholds.rmse_rise * from);
  const squaredRise = (actual.metrics.rmse ?? NaN) ** 2 - rmse ** 2;
  // Heavy tails leave RMSE too unsure to show anything, and MAE then still can.
  const checks = [
    ...metricCheck(
      trial,
      'rmse',
      rose('rmse', rmse),
      chanceOfLoss(trial, squaredRise, now.squared, tested?.squared),
    ),
    ...metricCheck(
      trial,
      'mae',
      rose('mae', mae),
      chanceOfLoss(trial, riseOf(trial, 'mae'), now.absolute, tested?.absolute),
    ),
  ];
  if (!tested) return checks;

  const [before, bias] = [tested.error.mean, now.error.mean];
  const growth = Math.abs(bias) - Math.abs(before);
  return checks.concat({
    name: 'calibration',
    isLarge: isPast(growth, thresholds.bias_rise * mae),
    chance: 2 * chanceOfLoss(trial, Math.abs(bias - before), now.error, tested.error),
    seen:
      `The predictions are ${brief(Math.abs(bias))} too ${bias > 0 ? 'high' : 'low'} on average, ` +
      `and were off by ${brief(Math.abs(before))} on the test rows`,
  });
}

function rankingChecks(trial: Trial, curves: Step[][], tested?: Step[][]): Check[] {
  const { expected, actual, designEffects, thresholds } = trial;
  const scaled = (side: Moments): Moments => ({
    ...side,
    rows: (side.rows * expected.rows) / actual.rows,
  });
  const classes = curves.flatMap((steps, at) => {
    const now = placementsOf(steps);
    const before = tested
      ? placementsOf(tested[at]!)
      : { positives: scaled(now.positives), negatives: scaled(now.negatives) };
    const sides = [before.positives, before.negatives, now.positives, now.negatives];
    return sides.every(({ rows }) => rows >= MIN_CLASS_ROWS) ? [{ before, now }] : [];
  });
  if (classes.length === 0) return [];

  const variances = (side: 'positives' | 'negatives'): number[] =>
    classes.map(({ before, now }) =>
      varianceOfGap({ expected: before[side], actual: now[side] }, designEffects),
    );
  const [ofPositives, ofNegatives] = [total(variances('positives')), variances('negatives')];
  // With several classes a row is a negative of all but one, so those errors may move together.
  const variance =
    curves.length === 1
      ? ofPositives + total(ofNegatives)
      : ((Math.sqrt(ofPositives) + total(ofNegatives.map(Math.sqrt))) / classes.length) ** 2;
  // A class that is too rare to judge still sways the mean AUC, and must not count as evidence.
  const fall =
    tested && curves.length > 1
      ? total(classes.map(({ before, now }) => before.positives.mean - now.positives.mean)) /
        classes.length
      : -riseOf(trial, 'auc');

  const { before, now } = classes[0]!;
  const ksRows = [
    ...[before.positives, before.negatives].map(({ rows }) => rows / designEffects.expected),
    ...[now.positives, now.negatives].map(({ rows }) => rows / designEffects.actual),
  ];
  const [ksFall, aucFall] = [-riseOf(trial, 'ks'), -riseOf(trial, 'auc')];
  return [
    ...metricCheck(trial, 'ks', isPast(ksFall, thresholds.ks_drop), chanceOfKsGap(ksFall, ksRows)),
    ...metricCheck(
      trial,
      'auc',
      isPast(aucFall, thresholds.auc_drop),
      chanceOfRise(fall, variance),
    ),
  ];
}

/** The log loss of some rows, if their probabilities mean what they meant on the test rows. */
function foreseenLoss({ classes }: Trial, curves: Step[][]): number {
  const losses = curves.flatMap((steps, at) =>
    steps.map(([p, positives, negatives]) => {
      const rate = classes[at]!.calibration?.rate(p) ?? p;
      const ofNegatives = curves.length === 1 ? (1 - rate) * clampedLog(1 - p) : 0;
      return -(positives + negatives) * (rate * clampedLog(p) + ofNegatives);
    }),
  );
  return total(losses) / totalsOf(curves[0]!).rows;
}

function logLossCheck(
  trial: Trial,
  now: EvidenceOf<'classification'>,
  tested?: EvidenceOf<'classification'>,
): Check[] {
  const rise = riseOf(trial, 'log_loss');
  // Rows that are harder to call raise the loss of a sound model too, and that is no damage.
  const foreseen = tested
    ? Math.max(0, foreseenLoss(trial, now.curves) - foreseenLoss(trial, tested.curves))
    : 0;
  const limit = trial.thresholds.log_loss_rise * (trial.expected.metrics.log_loss ?? NaN);
  const chance = chanceOfLoss(trial, rise - foreseen, now.loss, tested?.loss);
  return metricCheck(trial, 'log_loss', isPast(rise - foreseen, limit), chance);
}

/**
 * A class's rate against what the same probabilities meant on the test rows. So a model whose
 * probabilities were always too high, as after `class_weight`, is not blamed for that.
 */
function calibrationCheck(trial: Trial, steps: Step[], at: number): (Check & Calibration)[] {
  const { name, calibration } = trial.classes[at]!;
  if (!calibration) return [];
  const { designEffects, thresholds, unlabelledRows } = trial;
  const { rows, positives, predicted } = totalsOf(steps);
  const forecast = calibration.forecast(steps);
  const [low, high] = [Math.min, Math.max].map((end) =>
    end(forecast.positives, trial.isRefitted ? predicted : forecast.positives),
  ) as [number, number];
  const due = Math.min(Math.max(positives, low), high);
  const gap = Math.abs(positives - due);
  const allowed = thresholds.calibration_error * Math.min(due, rows - due);

  // A count's variance grows with it. Taken halfway, it makes the gap of a rare class near normal.
  const spread = (count: number): number => count * (rows - count);
  const scale = spread((positives + due) / 2) / spread(forecast.positives);
  const variance =
    forecast.ofRows * designEffects.actual + forecast.ofCurve * designEffects.expected;
  // If every row with no label turned out the other way, this many of them would offset the gap.
  const offset = unlabelledRows * (positives > due ? due / rows : 1 - due / rows);
  return [
    {
      name: 'calibration',
      isLarge: isPast(gap, allowed),
      chance: 2 * trial.classes.length * chanceOfRise(gap - 0.5, scale * variance),
      seen:
        `${formatShare(positives / rows)} of the labels are "${name}", and ` +
        `${formatShare(due / rows)} was expected from the scores`,
      awaitsLabels: gap - offset <= allowed * (1 + unlabelledRows / rows),
      ...{ class: name, predicted: due / rows, observed: positives / rows },
    },
  ];
}

/** For scores that kept only the class that was predicted. */
function accuracyCheck(trial: Trial): Check[] {
  const hits = ({ rows, metrics: { accuracy: mean = NaN } }: Measured): Moments => ({
    ...{ rows, mean },
    variance: mean * (1 - mean),
  });
  const fall = -riseOf(trial, 'accuracy');
  const chance = chanceOfLoss(trial, fall, hits(trial.actual), hits(trial.expected));
  return metricCheck(trial, 'accuracy', isPast(fall, trial.thresholds.accuracy_drop), chance);
}

export function checkPerformance(trial: Trial): { checks: Check[]; calibration?: Calibration } {
  const now = trial.actual.evidence;
  switch (now?.kind) {
    case undefined:
      return { checks: accuracyCheck(trial) };
    case 'regression': {
      const observed = now.predicted - now.error.mean;
      const calibration = { class: null, predicted: now.predicted, observed };
      return { checks: regressionChecks(trial, now), calibration };
    }
    case 'classification': {
      const { evidence } = trial.expected;
      const tested = evidence?.kind === 'classification' ? evidence : undefined;
      const [worst] = now.curves
        .flatMap((steps, at) => calibrationCheck(trial, steps, at))
        .sort((a, b) => Number(b.isLarge) - Number(a.isLarge) || a.chance - b.chance);
      // A rate that is off raises the log loss with it.
      const awaitsLabels = worst?.isLarge && worst.awaitsLabels;
      return {
        checks: [
          ...rankingChecks(trial, now.curves, tested?.curves),
          ...logLossCheck(trial, now, tested).map((check) => ({ ...check, awaitsLabels })),
          ...(worst ? [worst] : []),
        ],
        calibration: worst && {
          class: worst.class,
          predicted: worst.predicted,
          observed: worst.observed,
        },
      };
    }
  }
}
