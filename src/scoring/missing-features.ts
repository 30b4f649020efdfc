/**
 * A model predicts something for any row, so rows that lack a feature which it always had get
 * scores that look like any other. This tells the user.
 */
import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { findColumn } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { Column } from '../protocol/tables.ts';
import { originRows } from '../training/splits.ts';
import { withCommas } from '../training/wording.ts';
import type { ScorePlan } from './score-plan.ts';

/** With more missing values than this, a model has learned what they mean. */
const MAX_TRAINING_SHARE = 0.05;
/** A training that saw no missing value does not prove that they never occur. */
const MIN_TRAINING_SHARE = 0.001;
/** The scored rows must have twice the share of training, and this much more. */
const MIN_RISE = 0.01;
const MAX_P_VALUE = 0.001;

/** For each column, the number of rows that lack it. */
export type MissingCounts = Record<string, number>;

/** The inputs that the model uses and, as far as is known, nearly always had. */
export function watchedInputs({ model, read }: ScorePlan): Column[] {
  return model.inputs
    .filter(({ name }) => model.importance[name] !== 0)
    .filter(({ name }) => (model.missing?.[name] ?? 0) <= MAX_TRAINING_SHARE)
    .map((input) => ({ ...input, type: findColumn(input.name, read.columns)?.type ?? input.type }));
}

export function isMissingSql({ name, type }: Column): string {
  const column = quoteName(name);
  return ['FLOAT', 'DOUBLE'].includes(type)
    ? `NOT coalesce(isfinite(${column}), false)`
    : `${column} IS NULL`;
}

/** Fewer incomplete rows than this cannot raise a warning, so they need not be looked into. */
export const mayWarn = (incomplete: number, rows: number): boolean => incomplete > MIN_RISE * rows;

export async function countMissing(
  session: Session,
  relation: string,
  columns: Column[],
): Promise<MissingCounts> {
  if (columns.length === 0) return {};
  const counts = columns.map((column) => `count_if(${isMissingSql(column)})`);
  const cells = await session.cells(`SELECT ${counts.join(', ')} FROM (${relation})`);
  return Object.fromEntries(columns.map(({ name }, at) => [name, Number(cells[at]?.[0])]));
}

export function isUnusual(missing: number, rows: number, trainingShare: number): boolean {
  const share = missing / rows;
  if (trainingShare > MAX_TRAINING_SHARE || share <= 2 * trainingShare + MIN_RISE) return false;
  // Chernoff's bound on the chance of so many, in rows like those of training.
  const usual = Math.max(trainingShare, MIN_TRAINING_SHARE);
  const rest = share === 1 ? 0 : (1 - share) * Math.log((1 - share) / (1 - usual));
  return rows * (share * Math.log(share / usual) + rest) >= Math.log(1 / MAX_P_VALUE);
}

export async function warnOfMissing(
  { lakehouse, session }: { lakehouse: Lakehouse; session: Session },
  plan: ScorePlan,
  { rows, missing }: { rows: number; missing: MissingCounts },
  task: Task,
): Promise<void> {
  const { model, version } = plan;
  const suspects = model.inputs.filter(({ name }) => isUnusual(missing[name] ?? 0, rows, 0));
  if (suspects.length === 0) return;
  const shares = model.missing ?? (await trainingShares(lakehouse, session, plan, suspects));
  const lacked = suspects.flatMap(({ name }) => {
    const [count = 0, share = 0] = [missing[name], shares?.[name]];
    if (!shares || !isUnusual(count, rows, share)) return [];
    return [
      `"${name}" in ${withCommas(count)} (${Number((100 * share).toPrecision(2))}% in training)`,
    ];
  });
  if (lacked.length === 0) return;
  task.warn(
    `Of the ${withCommas(rows)} rows that ${version.name} scored, some lack a feature that ` +
      `training nearly always had: ${lacked.join(', ')}. Their scores may be far off. Fill in ` +
      'the values, leave those rows out with score.where, or train without these features. In a ' +
      'forecast, use only lags that are at least as long as the horizon.',
  );
}

/** For a version that did not store them. Undefined if its training rows can no longer be read. */
async function trainingShares(
  lakehouse: Lakehouse,
  session: Session,
  { model }: ScorePlan,
  columns: Column[],
): Promise<Record<string, number> | undefined> {
  try {
    const training = await originRows(lakehouse, session, model, 'train');
    const rows = await session.count(training);
    const counts = Object.entries(await countMissing(session, training, columns));
    return Object.fromEntries(counts.map(([name, count]) => [name, count / rows]));
  } catch (error) {
    if (error instanceof MedallionError) return undefined;
    throw error;
  }
}
