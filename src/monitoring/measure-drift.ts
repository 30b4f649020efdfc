import type { Task } from '../core/task.ts';
import {
  DRIFT_STATUSES,
  type ColumnDrift,
  type ColumnFigures,
  type DriftReport,
  type DriftSettings,
  type FeatureDrift,
  type PeriodDrift,
} from '../protocol/drift.ts';
import type { Column } from '../protocol/tables.ts';
import { adviceOn, formatPsi } from '../protocol/views-drift.ts';
import type { StoredModel } from '../training/stored-model.ts';
import type { Aggregates, Divided, Measured, Tally } from './aggregates.ts';
import type { Baseline } from './baseline-store.ts';
import { compareColumn, type ColumnComparison } from './compare-column.ts';
import { releaseTally } from './number-tally.ts';
import { judgePerformance, verdictOn } from './verdict.ts';

type Findings = Pick<
  DriftReport,
  'status' | 'reasons' | 'advice' | 'score' | 'features' | 'performance' | 'periods'
>;

interface Subject {
  model: Pick<StoredModel, 'task' | 'importance'>;
  settings: DriftSettings;
  task: Task;
}

const SCORE_COLUMNS: Record<StoredModel['task'], Column> = {
  regression: { name: 'prediction', type: 'DOUBLE' },
  binary: { name: 'probability', type: 'DOUBLE' },
  multiclass: { name: 'prediction', type: 'VARCHAR' },
};

const UNJUDGED = { status: null, reasons: [], score: null, features: [], performance: null };

/** Compares scores, features and performance with the baseline: for all rows, and by period. */
export async function measureDrift(
  baseline: Baseline,
  checked: Aggregates,
  { model, settings, task }: Subject,
): Promise<Findings> {
  const { min_rows, thresholds } = settings;
  const judgeable = ({ all, byPeriod }: Divided<Tally>) => ({
    all,
    byPeriod: checked.periods.map(({ rows }, at) => (rows < min_rows ? undefined : byPeriod[at])),
  });

  const expected = await baseline.score();
  const sides = { column: SCORE_COLUMNS[model.task], expected, actual: judgeable(checked.score) };
  const scores = compareColumn(sides, settings, thresholds.score_psi);
  const columns: ColumnComparison[] = [];
  for await (const { column, ...tallies } of checked.features) {
    task.signal.throwIfAborted();
    task.progress({ message: `Comparing ${column.name}` });
    const expected = await baseline.feature(column.name);
    const sides = { column, expected, actual: judgeable(tallies) };
    columns.push(compareColumn(sides, settings, thresholds.feature_psi));
    releaseTally(expected);
  }

  const importance = new Map(Object.entries(model.importance));
  function findingsOf(score: ColumnDrift, compared: ColumnDrift[], measured: Measured | null) {
    const features = compared
      .map((feature) => ({ ...feature, importance: importance.get(feature.name) ?? 0 }))
      .sort(byConcern);
    const performance =
      measured && measured.rows >= min_rows
        ? judgePerformance(baseline.testMetrics, measured, thresholds)
        : null;
    const found = { score, features, performance };
    return { ...verdictOn(found, thresholds), ...found };
  }

  const periods = checked.periods.map(({ label: period, rows }, at): PeriodDrift => {
    const score = scores.byPeriod[at];
    if (!score) return { period, rows, ...UNJUDGED };
    const compared = columns.map(({ byPeriod }) => byPeriod[at]!);
    const found = findingsOf(score, compared, checked.performance.byPeriod[at] ?? null);
    return {
      period,
      rows,
      ...found,
      score: figuresOf(score),
      features: found.features.map(figuresOf),
    };
  });
  const compared = columns.map(({ all }) => all);
  const overall = findingsOf(scores.all, compared, checked.performance.all);
  if (scores.all.status !== 'GREEN') {
    const actual = { all: await baseline.testScore(), byPeriod: [] };
    const tested = compareColumn({ ...sides, actual }, settings, thresholds.score_psi).all;
    const isChance = (tested.test?.p_value ?? 1) >= thresholds.score_ks.p_value;
    if (tested.status !== 'GREEN' && !isChance) overall.reasons.push(alreadyApart(tested));
  }
  return { ...overall, advice: adviceOn(overall.status), periods };
}

/** A forest is far surer of its own training rows than of any others, drift or none. */
function alreadyApart({ psi }: ColumnDrift): string {
  return (
    `The scores of the test rows were already at PSI ${formatPsi(psi)}, so some of this is not ` +
    'new. A model that fits its training rows very closely can cause that.'
  );
}

/** The worst status first. Within one, a move matters as much as the model leans on the feature. */
function byConcern(a: FeatureDrift, b: FeatureDrift): number {
  return (
    DRIFT_STATUSES.indexOf(b.status) - DRIFT_STATUSES.indexOf(a.status) ||
    b.psi * b.importance - a.psi * a.importance ||
    b.psi - a.psi
  );
}

/** Bins for every feature of every period would make a report several times as large. */
function figuresOf({
  name,
  kind,
  psi,
  status,
  test,
  missing,
  new_categories,
}: ColumnDrift): ColumnFigures {
  return { name, kind, psi, status, test, missing, new_categories };
}
