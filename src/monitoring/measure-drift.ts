import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { findColumn } from '../lakehouse/columns.ts';
import type { ColumnDrift, DriftReport, PerformanceDrift } from '../protocol/drift.ts';
import type { Metrics } from '../protocol/runs.ts';
import type { Column } from '../protocol/tables.ts';
import { evaluateModel, predictRows } from '../training/predict.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { compareColumn, type ColumnComparison, type Sides } from './compare-column.ts';
import type { Comparison } from './numeric-drift.ts';
import {
  FEATURE_LIMITS,
  FEWEST_ROWS,
  judgePerformance,
  psiStatus,
  SCORE_LIMITS,
  verdictOn,
} from './verdict.ts';

type Findings = Pick<
  DriftReport,
  'status' | 'reasons' | 'advice' | 'score' | 'features' | 'performance' | 'periods'
>;

interface Subject {
  model: StoredModel;
  period: string | null;
  testMetrics: Metrics;
  task: Task;
}

const SCORE_COLUMNS: Record<StoredModel['task'], Column> = {
  regression: { name: 'prediction', type: 'DOUBLE' },
  binary: { name: 'probability', type: 'DOUBLE' },
  multiclass: { name: 'prediction', type: 'VARCHAR' },
};

/** Compares scores, features and performance with training's: for all rows, then by period. */
export async function measureDrift(sides: Sides, subject: Subject): Promise<Findings> {
  const { model, period, task } = subject;
  const scores = await compareScores(sides, subject);
  const features: (ColumnComparison & { name: string })[] = [];
  // Every new period differs from training in the period itself, so that tells nothing.
  const watched = model.inputs.filter(({ name }) => name.toLowerCase() !== period?.toLowerCase());
  for (const [done, column] of watched.entries()) {
    task.progress({ message: 'Comparing features', fraction: done / watched.length });
    features.push({ name: column.name, ...(await compareColumn(sides, column)) });
  }

  async function findingsOf(relation: string, pick: (column: ColumnComparison) => Comparison) {
    const score = judged(SCORE_COLUMNS[model.task].name, pick(scores), SCORE_LIMITS);
    const ranked = features
      .map((feature) => ({
        ...judged(feature.name, pick(feature), FEATURE_LIMITS),
        importance: model.importance[feature.name] ?? 0,
      }))
      .sort((a, b) => b.psi - a.psi);
    const performance = await performanceOn(sides, relation, subject);
    return { ...verdictOn(score, ranked, performance), score, features: ranked, performance };
  }

  const { relation, periods: division } = sides.checked;
  const overall = await findingsOf(relation, (column) => column.overall);
  const periods: Findings['periods'] = [];
  for (const [index, { label, rows }] of division.list.entries()) {
    const itsRows = `SELECT * FROM (${relation}) WHERE ${division.index} = ${index}`;
    let found: typeof overall | undefined;
    if (division.list.length === 1) found = overall;
    else if (rows >= FEWEST_ROWS) found = await findingsOf(itsRows, (c) => c.byPeriod[index]!);
    const score_psi = found?.score.psi ?? null;
    periods.push({ period: label, rows, status: found?.status ?? null, score_psi });
  }
  return { ...overall, periods };
}

function judged(name: string, comparison: Comparison, limits: typeof SCORE_LIMITS): ColumnDrift {
  return { name, status: psiStatus(comparison.psi, limits), ...comparison };
}

async function compareScores(sides: Sides, { model, task }: Subject): Promise<ColumnComparison> {
  const scored = async ({ relation, periods }: Sides['checked']): Promise<Sides['checked']> => {
    const keep = [{ sql: periods.index, as: 'period' }];
    return {
      relation: await predictRows(sides.session, model, relation, { keep, task }),
      periods: { ...periods, index: 'period' },
    };
  };
  // The checked rows go first, since they are the ones that may not fit the signature.
  const checked = await scored(sides.checked);
  const training = await scored(sides.training);
  return compareColumn({ ...sides, training, checked }, SCORE_COLUMNS[model.task]);
}

/** Null until enough of the rows have a label. */
async function performanceOn(
  { session }: Sides,
  relation: string,
  { model, testMetrics, task }: Subject,
): Promise<PerformanceDrift | null> {
  if (!findColumn(model.target, await session.columns(relation))) return null;
  const labelled = `SELECT * FROM (${relation}) WHERE ${quoteName(model.target)} IS NOT NULL`;
  if ((await session.count(labelled)) < FEWEST_ROWS) return null;
  try {
    return judgePerformance(testMetrics, await evaluateModel(session, model, labelled, task));
  } catch (error) {
    if (!(error instanceof MedallionError)) throw error;
    task.warn(`The drift report leaves out performance. ${error.message}`);
    return null;
  }
}
