import type { ColumnDrift, DriftReport, DriftStatus, PerformanceDrift } from '../protocol/drift.ts';
import type { Metrics } from '../protocol/runs.ts';

/** Below this, chance alone gives ten bins a PSI of about 0.1, so no colour would mean anything. */
export const FEWEST_ROWS = 100;

export const SCORE_LIMITS = { yellow: 0.1, red: 0.25 };
export const FEATURE_LIMITS = { yellow: 0.1, red: 0.2 };

const SCORE_TEST = { pValue: 0.05, statistic: 0.1 };

const TOO_MUCH_WORSE: Record<string, (expected: number, actual: number) => boolean> = {
  ks: (expected, actual) => expected - actual > 0.05,
  auc: (expected, actual) => expected - actual > 0.03,
  rmse: (expected, actual) => actual > 1.25 * expected,
};

const ADVICE: Record<DriftStatus, string> = {
  GREEN: 'No action is needed.',
  YELLOW: 'Investigate what changed, and prepare to retrain.',
  RED: 'Retrain the model on recent rows.',
};

export function psiStatus(psi: number, limits: { yellow: number; red: number }): DriftStatus {
  if (psi > limits.red) return 'RED';
  return psi >= limits.yellow ? 'YELLOW' : 'GREEN';
}

function worsened(expected: Metrics, actual: Metrics): string[] {
  return Object.entries(TOO_MUCH_WORSE)
    .filter(([name, isWorse]) => isWorse(expected[name] ?? NaN, actual[name] ?? NaN))
    .map(([name]) => name);
}

export function judgePerformance(testMetrics: Metrics, actual: Metrics): PerformanceDrift {
  const expected = Object.fromEntries(
    Object.keys(actual).map((name) => [name, testMetrics[name] ?? NaN]),
  );
  return { status: worsened(expected, actual).length > 0 ? 'RED' : 'GREEN', expected, actual };
}

const brief = (value = NaN): number => Number(value.toPrecision(3));

/** The scores and the performance decide. Features alone can only raise a warning. */
export function verdictOn(
  score: ColumnDrift,
  features: ColumnDrift[],
  performance: PerformanceDrift | null,
): Pick<DriftReport, 'status' | 'reasons' | 'advice'> {
  const findings: { status: DriftStatus; reason: string }[] = [];
  const { expected = {}, actual = {} } = performance ?? {};
  for (const name of worsened(expected, actual)) {
    const change = `from ${brief(expected[name])} on the test rows to ${brief(actual[name])}`;
    findings.push({ status: 'RED', reason: `${name} went ${change}.` });
  }

  const { test } = score;
  if (score.status !== 'GREEN') {
    findings.push({ status: score.status, reason: `The scores moved: PSI ${brief(score.psi)}.` });
  } else if (
    test?.name === 'ks' &&
    test.p_value < SCORE_TEST.pValue &&
    test.statistic >= SCORE_TEST.statistic
  ) {
    findings.push({ status: 'YELLOW', reason: `The scores moved: KS ${brief(test.statistic)}.` });
  }

  const moved = features.filter(({ status }) => status === 'RED').map(({ name }) => name);
  if (moved.length > 0) {
    const more = moved.length > 5 ? ` and ${moved.length - 5} more` : '';
    findings.push({
      status: 'YELLOW',
      reason: `Features that moved far: ${moved.slice(0, 5).join(', ')}${more}.`,
    });
  }

  const status =
    (['RED', 'YELLOW'] as const).find((level) => findings.some((f) => f.status === level)) ??
    'GREEN';
  return { status, reasons: findings.map(({ reason }) => reason), advice: ADVICE[status] };
}
