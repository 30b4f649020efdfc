import type { Task } from '../core/task.ts';
import {
  DRIFT_STATUSES,
  type DriftReport,
  type DriftSettings,
  type FeatureDrift,
} from '../protocol/drift.ts';
import type { Column } from '../protocol/tables.ts';
import type { StoredModel } from '../training/stored-model.ts';
import type { Aggregates, Divided, Labelling, NumberTally, Tally } from './aggregates.ts';
import type { Baseline } from './baseline-store.ts';
import { isCalendar } from './calendar.ts';
import { FALSE_ALARM_RATE, mergeMoments } from './chance.ts';
import {
  compareColumn,
  judgeFeature,
  type Compared,
  type Sample,
  type WhereJudged,
} from './compare-column.ts';
import { estimatePerformance, whyNoEstimate } from './estimate.ts';
import { designEffect } from './groups.ts';
import { performanceJudge, type PerformanceJudgement } from './judge-performance.ts';
import {
  judgeScore,
  withoutCauses,
  type HarmlessCause,
  type ScoreJudgement,
} from './judge-score.ts';
import { releaseTally } from './number-tally.ts';

/** What was found in all the checked rows, or in those of one period. */
export interface Measurement {
  scores: ScoreJudgement;
  features: FeatureDrift[];
  labels: PerformanceJudgement;
  labelledRows: number;
  estimate: Required<DriftReport>['estimate'];
  notes: string[];
}

interface Subject {
  model: StoredModel;
  settings: DriftSettings;
  /** The columns that the project says are about time. */
  timeColumns: string[];
  task: Task;
}

const SCORE_COLUMNS: Record<StoredModel['task'], Column> = {
  regression: { name: 'prediction', type: 'DOUBLE' },
  binary: { name: 'probability', type: 'DOUBLE' },
  multiclass: { name: 'prediction', type: 'VARCHAR' },
};

/** A period's place, or undefined for all the rows. */
type Place = number | undefined;

const at = <T>({ all, byPeriod }: Divided<T | undefined>, place: Place): T =>
  (place === undefined ? all : byPeriod[place])!;

/** Compares scores, features and performance with the baseline: for all rows, and by period. */
export async function measureDrift(
  baseline: Baseline,
  checked: Aggregates,
  { model, settings, timeColumns, task }: Subject,
): Promise<WhereJudged<Measurement>> {
  const { grouping } = baseline;
  function whereJudged<T>(make: (place: Place) => T): WhereJudged<T> {
    const byPeriod = checked.periods.map(({ rows }, place) =>
      rows < settings.min_rows ? undefined : make(place),
    );
    return { all: make(undefined), byPeriod };
  }

  function compare(column: Column, tallies: Tallies, groupSize = 1, correlation?: number) {
    const expected = {
      tally: tallies.expected,
      designEffect: designEffect(groupSize, correlation),
    };
    const actual = whereJudged((place): Sample => ({
      tally: at(tallies.actual, place),
      designEffect: designEffect(at(checked.groupSizes, place).rows, correlation),
    }));
    return compareColumn(column, { expected, actual }, settings);
  }

  const correlations = new Map(grouping?.features);
  const columns: { compared: WhereJudged<Compared>; isCalendar: boolean }[] = [];
  for await (const { column, ...actual } of checked.features) {
    task.signal.throwIfAborted();
    task.progress({ message: `Comparing ${column.name}` });
    const expected = await baseline.feature(column.name);
    const correlation = correlations.get(column.name);
    columns.push({
      compared: compare(column, { expected, actual }, grouping?.trainingSize, correlation),
      isCalendar: isCalendar(column, expected, timeColumns),
    });
    releaseTally(expected);
  }

  function judgeScores(tallies: Tallies): WhereJudged<ScoreJudgement> {
    const compared = compare(
      SCORE_COLUMNS[model.task],
      tallies,
      grouping?.testSize,
      grouping?.score,
    );
    return whereJudged((place) =>
      judgeScore(at(compared, place), columns.length + 1, settings.thresholds),
    );
  }

  /** Of a move of the scores, only what the calendar or a refit does not explain is drift. */
  async function discounted(scores: WhereJudged<ScoreJudgement>) {
    const others = columns.filter((it) => !it.isCalendar).map(({ compared }) => compared);
    const calendar = model.inputs.filter(({ name }) => !others.some((it) => it.all.name === name));
    const causes: HarmlessCause[] = [];
    if (calendar.length > 0) causes.push('calendar');
    if (model.refit) causes.push('refit');
    const hasMoved = [scores.all, ...scores.byPeriod].some((it) => it?.findings.length);
    if (causes.length === 0 || !hasMoved) return scores;

    const fixed = await baseline.fixedScore(calendar);
    const actual = fixed && (await checked.fixedScore?.(fixed.calendar));
    const remaining = actual && judgeScores({ expected: fixed.score, actual });
    return whereJudged((place) => {
      const judged = at(scores, place);
      if (remaining) return withoutCauses(judged, at(remaining, place), causes);
      // The rows cannot be predicted again. But if no other feature moved, nothing else moved them.
      const level = FALSE_ALARM_RATE.warning / others.length;
      const isReal = others.some((compared) => at(compared, place).chance < level);
      return isReal ? judged : withoutCauses(judged, { findings: [] }, causes);
    });
  }

  const expected = await baseline.score();
  const scores = await discounted(judgeScores({ expected, actual: checked.score }));
  const judge = performanceJudge(baseline, model, settings);
  const importance = new Map(Object.entries(model.importance));
  return whereJudged((place): Measurement => {
    const features = columns.map(({ compared, isCalendar }) => ({
      ...judgeFeature(at(compared, place), { isCalendar, features: columns.length }, settings),
      importance: importance.get(compared.all.name) ?? 0,
    }));
    const labelling = place === undefined ? overall(checked.labelling) : checked.labelling[place]!;
    const tally = at<Tally>(checked.score, place) as NumberTally;
    const withheld = judge.calibration && whyNoEstimate(features, model.importance);
    return {
      scores: at(scores, place),
      features: features.sort(byConcern),
      labels: judge.judge({
        measured: at(checked.performance, place),
        labelling,
        groupSize: at(checked.groupSizes, place).labelled,
      }),
      labelledRows: labelling.labelled.rows,
      estimate:
        judge.calibration && !withheld
          ? estimatePerformance(tally, judge.calibration, model.threshold)
          : null,
      notes: withheld ? [withheld] : [],
    };
  });
}

interface Tallies {
  expected: Tally;
  actual: Divided<Tally>;
}

/** A period whose labels have not begun to arrive is not one that lacks some. */
function overall(periods: Labelling[]): Labelling {
  const begun = periods.filter(({ labelled }) => labelled.rows > 0);
  return {
    labelled: mergeMoments(begun.map((it) => it.labelled)),
    unlabelled: mergeMoments(begun.map((it) => it.unlabelled)),
  };
}

/** The worst status first. Within one, a move matters as much as the model leans on the feature. */
function byConcern(a: FeatureDrift, b: FeatureDrift): number {
  const move = ({ psi, flags }: FeatureDrift): number => (flags?.includes('calendar') ? 0 : psi);
  return (
    DRIFT_STATUSES.indexOf(b.status) - DRIFT_STATUSES.indexOf(a.status) ||
    move(b) * b.importance - move(a) * a.importance ||
    move(b) - move(a)
  );
}
