import type {
  DriftReport,
  DriftStatus,
  DriftThresholds,
  PerformanceDrift,
  PsiLimits,
} from '../protocol/drift.ts';
import type { Metrics } from '../protocol/runs.ts';
import type { Measured } from './aggregates.ts';

const MOST_FEATURES_NAMED = 5;
/** In binary, 0.4 - 0.35 is a hair more than 0.05. */
const ROUNDING = 1e-12;

export function psiStatus(psi: number, limits: PsiLimits): DriftStatus {
  if (psi > limits.red) return 'RED';
  return psi >= limits.yellow ? 'YELLOW' : 'GREEN';
}

/** How far each metric that both sides have is past its threshold. Below 0 is within it. */
function excesses(expected: Metrics, actual: Metrics, limits: DriftThresholds): [string, number][] {
  const fall = (name: string): number => (expected[name] ?? NaN) - (actual[name] ?? NaN);
  return Object.entries({
    ks: fall('ks') - limits.ks_drop,
    auc: fall('auc') - limits.auc_drop,
    rmse: -fall('rmse') - limits.rmse_rise * (expected.rmse ?? NaN),
  }).filter(([, excess]) => !Number.isNaN(excess));
}

const isPast = ([, excess]: [string, number]): boolean => excess > ROUNDING;

export function judgePerformance(
  testMetrics: Metrics,
  { rows, metrics: actual }: Measured,
  thresholds: DriftThresholds,
): PerformanceDrift {
  const expected = Object.fromEntries(
    Object.keys(actual).map((name) => [name, testMetrics[name] ?? NaN]),
  );
  const judged = excesses(expected, actual, thresholds);
  const status = judged.some(isPast) ? 'RED' : 'GREEN';
  return { status: judged.length === 0 ? null : status, rows, expected, actual };
}

const brief = (value = NaN): number => Number(value.toPrecision(3));

/** The scores and the performance decide. Features alone can only raise a warning. */
export function verdictOn(
  { score, features, performance }: Pick<DriftReport, 'score' | 'features' | 'performance'>,
  thresholds: DriftThresholds,
): Pick<DriftReport, 'status' | 'reasons'> {
  const findings: { status: DriftStatus; reason: string }[] = [];
  const { expected = {}, actual = {} } = performance ?? {};
  for (const [name] of excesses(expected, actual, thresholds).filter(isPast)) {
    const change = `from ${brief(expected[name])} on the test rows to ${brief(actual[name])}`;
    findings.push({ status: 'RED', reason: `${name} went ${change}.` });
  }

  const { test } = score;
  if (score.status !== 'GREEN') {
    findings.push({ status: score.status, reason: `The scores moved: PSI ${brief(score.psi)}.` });
  } else if (
    test?.name === 'ks' &&
    test.p_value < thresholds.score_ks.p_value &&
    test.statistic >= thresholds.score_ks.statistic
  ) {
    findings.push({ status: 'YELLOW', reason: `The scores moved: KS ${brief(test.statistic)}.` });
  }

  const moved = features.filter(({ status }) => status === 'RED').map(({ name }) => name);
  if (moved.length > 0) {
    const named = moved.slice(0, MOST_FEATURES_NAMED);
    const more = moved.length > named.length ? ` and ${moved.length - named.length} more` : '';
    findings.push({
      status: 'YELLOW',
      reason: `Features that moved far: ${named.join(', ')}${more}.`,
    });
  }

  const status =
    (['RED', 'YELLOW'] as const).find((level) => findings.some((f) => f.status === level)) ??
    'GREEN';
  return { status, reasons: findings.map(({ reason }) => reason) };
}
