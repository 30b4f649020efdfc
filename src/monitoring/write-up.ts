/** Puts what was measured together as a report's verdicts, reasons and notes. */
import type {
  ColumnDrift,
  ColumnFigures,
  DriftReport,
  DriftSettings,
  PeriodDrift,
} from '../protocol/drift.ts';
import { adviceOn } from '../protocol/views-drift.ts';
import { counted } from '../protocol/views-format.ts';
import type { Period } from './aggregates.ts';
import type { WhereJudged } from './compare-column.ts';
import type { IssuedPerformance } from './issued-scores.ts';
import type { Measurement } from './measure-drift.ts';
import { MISSING_LABEL } from './numeric-drift.ts';
import { judgeFeatures, verdictOn, type Finding, type Judgement } from './verdict.ts';

const MAX_PERIODS_NAMED = 6;

type WriteUp = Pick<
  DriftReport,
  | 'status'
  | 'reasons'
  | 'advice'
  | 'notes'
  | 'score'
  | 'features'
  | 'performance'
  | 'estimate'
  | 'learned_rows'
  | 'unjudged_labels'
  | 'periods'
>;

interface Material {
  version: number;
  measured: WhereJudged<Measurement>;
  /** The periods of `measured`, which have rows that the version did not learn from. */
  unseen: Period[];
  /** Every period, with the rows that it learned from counted in. */
  periods: Period[];
  rows: number;
  learnedRows: number;
  issued: IssuedPerformance;
  notes: string[];
}

export function writeUp(material: Material, settings: DriftSettings): WriteUp {
  const { version, measured, learnedRows, issued } = material;
  const places = new Map(material.unseen.map(({ label }, place) => [label, place]));
  const periods = material.periods.map(({ label, rows: all }): PeriodDrift => {
    const place = places.get(label) ?? -1;
    const rows = material.unseen[place]?.rows ?? 0;
    const period = { period: label, rows, learned_rows: all - rows };
    return { ...period, ...periodVerdict(period, measured.byPeriod[place], issued, settings) };
  });

  const { scores, features, labels, labelledRows, estimate } = measured.all;
  const pooled = judgementsOf(measured.all);
  const isRed = verdictOn(pooled).status === 'RED';
  const { status, reasons, notes } = verdictOn(
    isRed ? pooled : [...pooled, recentDamage(material)],
  );
  if (learnedRows > 0) {
    notes.push(
      `The figures leave out ${counted(learnedRows, 'row')} that version ${version} learned from.`,
    );
  }
  if (material.rows < settings.min_rows) {
    notes.push(`That leaves ${counted(material.rows, 'row')}, so only a large change could show.`);
  }
  const unjudged_labels = learnedRows + (labels.performance?.status ? 0 : labelledRows);
  return {
    ...{ status, reasons, advice: adviceOn(status, unjudged_labels) },
    notes: [...notes, ...failedAsIssued(periods), ...issued.notes, ...material.notes],
    ...{ learned_rows: learnedRows, unjudged_labels },
    ...{ score: scores.score, features, performance: labels.performance, estimate, periods },
  };
}

function judgementsOf({ labels, scores, features, notes }: Measurement): Judgement[] {
  return [labels, scores, judgeFeatures(features), { findings: [], notes }];
}

/**
 * Among many good periods, a model that has just died hardly moves the figures of all the rows. So
 * the newest scores are looked at alone, and so are the newest labels that leave no doubt.
 */
function recentDamage({ measured, unseen, periods }: Material): Judgement {
  const allRows = new Map(periods.map(({ label, rows }) => [label, rows]));
  const judged = unseen.flatMap(({ label, rows }, place) => {
    const own = measured.byPeriod[place];
    // A period that the version learned from may differ from its other ones, and that is no news.
    const isNew = rows === allRows.get(label) && label !== MISSING_LABEL;
    return own && isNew ? [{ label, ...own }] : [];
  });
  const labelled = judged.findLast(({ labels }) => {
    const status = labels.performance?.status;
    return status === 'GREEN' || status === 'RED';
  });
  const newest = judged.at(-1);
  const warnings = (period: string, { findings }: Judgement): Finding[] =>
    findings
      .filter(({ status }) => status === 'RED')
      .map(({ reason }) => ({ status: 'YELLOW', reason: `Period ${period} is RED: ${reason}` }));
  const findings = [
    ...(labelled ? warnings(labelled.label, labelled.labels) : []),
    ...(newest ? warnings(newest.label, newest.scores) : []),
  ];
  return { findings, notes: [] };
}

function periodVerdict(
  { period, rows, learned_rows }: { period: string; rows: number; learned_rows: number },
  measured: Measurement | undefined,
  issued: IssuedPerformance,
  { min_rows }: DriftSettings,
): Omit<PeriodDrift, 'period' | 'rows'> {
  const asIssued = issued.byPeriod.get(period);
  if (measured) {
    const { scores, features, estimate } = measured;
    const labels = asIssued ?? measured.labels;
    return {
      ...verdictOn(judgementsOf({ ...measured, labels })),
      ...{ score: figuresOf(scores.score), features: features.map(figuresOf) },
      ...{ performance: labels.performance, estimate },
    };
  }
  const unseen = learned_rows > 0 ? ' that the Production version did not learn from' : '';
  const tooFew =
    `Too few rows to judge${asIssued ? ' the features and the scores' : ''}. ` +
    `It takes ${min_rows}${unseen}, and this period has ${rows}.`;
  const verdict = verdictOn([...(asIssued ? [asIssued] : []), { findings: [], notes: [tooFew] }]);
  const performance = asIssued?.performance ?? null;
  const status = performance?.status ?? null;
  return { ...verdict, status, score: null, features: [], performance, estimate: null };
}

/** An earlier version's bad months are not held against this one, but they are not hidden. */
function failedAsIssued(periods: PeriodDrift[]): string[] {
  const failed = periods
    .filter(({ performance }) => performance?.issued_by && performance.status === 'RED')
    .map(({ period }) => period);
  if (failed.length === 0) return [];
  const named = failed.slice(-MAX_PERIODS_NAMED).join(', ');
  const more = failed.length > MAX_PERIODS_NAMED ? `, and ${failed.length} periods in all` : '';
  return [`The scores that an earlier version issued were RED in these periods: ${named}${more}.`];
}

/** Bins for every feature of every period would make a report several times as large. */
function figuresOf(column: ColumnDrift): ColumnFigures {
  const { name, kind, psi, status, test, missing, new_categories, flags, out_of_range } = column;
  const figures = { name, kind, psi, status, test, missing, new_categories, flags };
  return out_of_range === undefined ? figures : { ...figures, out_of_range };
}
