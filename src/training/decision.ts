/** How a binary model's raw probabilities become those that it gives, and its calls. */
import { type Calibration, calibrated, fitCalibration } from '../learn/calibration.ts';
import { chooseThreshold } from '../learn/threshold.ts';
import type { ModelSpec } from '../project/project.ts';
import type { Outcome } from './contest/segments.ts';

export interface Decision {
  calibration?: Calibration;
  /** The probability above which a row is called positive, if it is not 0.5. */
  threshold?: number;
}

/** Whether validation rows are needed to settle a model's decision. */
export function learnsDecision({ calibrate = false, threshold = 0.5 }: ModelSpec): boolean {
  return calibrate || typeof threshold !== 'number';
}

const addsLogOdds = ({ kind }: { kind: string }): boolean =>
  kind === 'linear' || kind === 'boosted';

/** `held` has the raw probabilities of rows that were not learned from. */
export function settleDecision(
  { calibrate, threshold }: ModelSpec,
  { actual, predicted }: Outcome,
  fitted: { kind: string },
): { decision: Decision; bestPrecision?: number } {
  const calibration = calibrate
    ? fitCalibration(actual, predicted, { inLogOdds: addsLogOdds(fitted) })
    : undefined;
  if (threshold === undefined || typeof threshold === 'number') {
    return { decision: { calibration, threshold } };
  }
  const chosen = chooseThreshold(threshold, actual, calibrated(calibration, predicted));
  return {
    decision: { calibration, threshold: chosen.threshold },
    bestPrecision: chosen.bestPrecision,
  };
}
