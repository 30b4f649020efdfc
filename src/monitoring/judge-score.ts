import { DRIFT_STATUSES, type ColumnDrift, type DriftThresholds } from '../protocol/drift.ts';
import { chanceOfKsGap, FALSE_ALARM_RATE } from './chance.ts';
import { columnDrift, type Compared } from './compare-column.ts';
import { brief, psiStatus, worstOf, type Judgement } from './verdict.ts';

export interface ScoreJudgement extends Judgement {
  score: ColumnDrift;
}

/** `columns` counts the score and the features, which share the chance that the KS test allows. */
export function judgeScore(
  compared: Compared,
  columns: number,
  { score_psi, score_ks }: DriftThresholds,
): ScoreJudgement {
  const { psi, chance, test, rows } = compared;
  const byPsi = psiStatus(psi, score_psi);
  const isChance = byPsi !== 'GREEN' && chance >= FALSE_ALARM_RATE.alarm;
  const status = isChance ? 'GREEN' : byPsi;
  const score = columnDrift(compared, { status, flags: isChance ? ['within_chance'] : [] });
  if (status !== 'GREEN') {
    const reason = `The scores moved: PSI ${brief(psi)}.`;
    return { score, findings: [{ status, reason }], notes: [] };
  }
  if (
    test?.name === 'ks' &&
    test.statistic >= score_ks.statistic &&
    chanceOfKsGap(test.statistic, [rows.expected, rows.actual]) < score_ks.p_value / columns
  ) {
    const reason = `The scores moved: KS ${brief(test.statistic)}.`;
    return { score, findings: [{ status: 'YELLOW', reason }], notes: [] };
  }
  const note = `The scores are at PSI ${brief(psi)}, but with these few rows that could be chance.`;
  return { score, findings: [], notes: isChance ? [note] : [] };
}

/** What moves a model's scores although its rows are as they were. */
export type HarmlessCause = 'calendar' | 'refit';

const CAUSES: Record<HarmlessCause, string> = {
  calendar: 'the passing of the calendar',
  refit: 'fitting the model again after its test',
};

/** Lowers a finding to what is left of it, which is `remaining`, once the causes are taken away. */
export function withoutCauses(
  judged: ScoreJudgement,
  remaining: Pick<Judgement, 'findings'>,
  causes: HarmlessCause[],
): ScoreJudgement {
  const [status, left] = [worstOf(judged.findings), worstOf(remaining.findings)];
  if (DRIFT_STATUSES.indexOf(left) >= DRIFT_STATUSES.indexOf(status)) return judged;
  const explanation = causes.map((cause) => CAUSES[cause]).join(' or ');
  const isGone = left === 'GREEN';
  return {
    score: {
      ...judged.score,
      status: left,
      flags: isGone && causes.includes('calendar') ? ['calendar'] : [],
    },
    findings: isGone ? [] : judged.findings.map(({ reason }) => ({ status: left, reason })),
    notes: [`${isGone ? 'The' : 'Part of the'} move of the scores comes from ${explanation}.`],
  };
}
