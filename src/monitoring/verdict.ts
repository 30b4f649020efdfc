import {
  DRIFT_STATUSES,
  type ColumnFigures,
  type ColumnFlag,
  type DriftStatus,
  type PsiLimits,
} from '../protocol/drift.ts';
import { describeMissing } from '../protocol/views-drift.ts';
import { formatShare } from '../protocol/views-format.ts';

const MAX_FEATURES_NAMED = 5;

export interface Finding {
  status: DriftStatus;
  /** What was seen, as a sentence. */
  reason: string;
}

/** What one part of a check found, and what it could not judge. */
export interface Judgement {
  findings: Finding[];
  notes: string[];
}

export const brief = (value = NaN): number => Number(value.toPrecision(3));

export function psiStatus(psi: number, limits: PsiLimits): DriftStatus {
  if (psi > limits.red) return 'RED';
  return psi >= limits.yellow ? 'YELLOW' : 'GREEN';
}

export function worstOf(judged: { status: DriftStatus | null }[]): DriftStatus {
  return DRIFT_STATUSES.findLast((level) => judged.some((it) => it.status === level)) ?? 'GREEN';
}

export function verdictOn(parts: Judgement[]): {
  status: DriftStatus;
  reasons: string[];
  notes: string[];
} {
  const findings = parts.flatMap((part) => part.findings);
  return {
    status: worstOf(findings),
    reasons: findings.map(({ reason }) => reason),
    notes: parts.flatMap((part) => part.notes),
  };
}

function listed(lead: string, names: string[]): string[] {
  if (names.length === 0) return [];
  const named = names.slice(0, MAX_FEATURES_NAMED);
  const more = names.length > named.length ? ` and ${names.length - named.length} more` : '';
  return [`${lead}: ${named.join(', ')}${more}.`];
}

/** Features alone can only raise a warning, since the model may be none the worse for them. */
export function judgeFeatures(features: ColumnFigures[]): Judgement {
  const flagged = (flag: ColumnFlag) => features.filter(({ flags }) => flags?.includes(flag));
  const [outside, missing] = [flagged('out_of_range'), flagged('more_missing')];
  const moved = features.filter(
    (it) => it.status === 'RED' && !outside.includes(it) && !missing.includes(it),
  );
  const reasons = [
    ...listed(
      'Features with values far outside the training range',
      outside.map(({ name, out_of_range = 0 }) => `${name} (${formatShare(out_of_range)} of rows)`),
    ),
    ...listed(
      'Features that are missing more often',
      missing.map((it) => `${it.name} (${describeMissing(it.missing)})`),
    ),
    ...listed(
      'Features that moved far',
      moved.map(({ name }) => name),
    ),
  ];
  return { findings: reasons.map((reason) => ({ status: 'YELLOW', reason })), notes: [] };
}
