/**
 * Twelve rows of one customer say less than twelve customers do. With `split.group`, a side's rows
 * are divided by Kish's design effect, from the size of its groups and how alike their rows are.
 */
import { randomUUID } from 'node:crypto';
import { quoteName } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { findColumn } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Column } from '../protocol/tables.ts';
import { numberSql } from '../training/encoding.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { isOrdered, type Divided, type GroupSize } from './aggregates.ts';
import { mergeMoments, RunningMoments } from './chance.ts';
import { entriesUpTo } from './number-tally.ts';
import { outcomeSql, scoreOfRows } from './performance.ts';
import type { Division } from './periods.ts';
import { readColumns, readPredicted } from './read-columns.ts';

const MAX_SAMPLED_GROUPS = 2000;
const MAX_SAMPLED_ROWS = 40_000;

const UNGROUPED: GroupSize = { rows: 1, labelled: 1 };

/** How alike the rows of one group are, from 0 to 1, and how large the baseline's groups were. */
export interface Grouping {
  trainingSize: number;
  testSize: number;
  score: number;
  error: number;
  features: [name: string, correlation: number][];
}

/** Where the baseline had no group of several rows, the rows of a group count as one. */
export const designEffect = (groupSize: number, correlation = 1): number =>
  1 + (groupSize - 1) * correlation;

/** Empty where the model has no `split.group`, or these rows lack a column of it. */
export function groupColumns({ origin }: StoredModel, columns: Column[]): string[] {
  const found = (origin.split.group ?? []).map((name) => findColumn(name, columns)?.name);
  return found.every((name) => name !== undefined) ? found : [];
}

/**
 * The size of the average row's group, within each period and over them all. DuckDB and Spark both
 * run this. `rows` has a `__period`, a `__label` and the `group` columns.
 */
export function groupSizesSql(rows: string, group: string): string {
  return `SELECT __period AS period, sum(n * n) / sum(n) AS rows,
      coalesce(sum(k * k) / nullif(sum(k), 0), 1) AS labelled
    FROM (
      SELECT __period, CAST(count(*) AS DOUBLE) AS n, CAST(count(__label) AS DOUBLE) AS k
      FROM ${rows} GROUP BY GROUPING SETS ((${group}, __period), (${group}))
    ) GROUP BY __period`;
}

export type GroupSizeRow<Key> = GroupSize & { period: Key | null };

/** From the rows of `groupSizesSql`. */
export function dividedSizes<Key>(found: GroupSizeRow<Key>[], periods: Key[]): Divided<GroupSize> {
  const sizes = new Map(found.map(({ period, ...size }) => [period, size]));
  const sizeOf = (period: Key | null): GroupSize => sizes.get(period) ?? UNGROUPED;
  return { all: sizeOf(null), byPeriod: periods.map(sizeOf) };
}

export async function groupSizes(
  session: Session,
  model: StoredModel,
  { relation, label, index, periods }: Omit<Division, 'rows'> & { relation: string; label: string },
): Promise<Divided<GroupSize>> {
  const places = periods.map((_, place) => place);
  if (!model.origin.split.group) return dividedSizes([], places);
  const group = groupColumns(model, await session.columns(relation)).map(quoteName);
  if (group.length === 0) return dividedSizes([], places);
  const rows = `(SELECT (${index})::INTEGER AS __period, ${label} AS __label,
    hash(${group.join(', ')}) AS __group FROM (${relation}))`;
  const found = await session.rows<GroupSizeRow<number>>(groupSizesSql(rows, '__group'));
  return dividedSizes(found, places);
}

/** The intraclass correlation of the values' ranks, which no outlier can sway. */
function rankCorrelation(values: Float64Array, groups: Float64Array): number {
  const filled = values.map((value) => (Number.isNaN(value) ? -Infinity : value));
  const sorted = filled.toSorted();
  const byGroup = new Map<number, RunningMoments>();
  filled.forEach((value, row) => {
    const own = byGroup.get(groups[row]!) ?? new RunningMoments();
    own.add(entriesUpTo(sorted, value, false) + entriesUpTo(sorted, value, true));
    byGroup.set(groups[row]!, own);
  });
  const parts = [...byGroup.values()].map(({ moments }) => moments);
  const all = mergeMoments(parts);
  if (parts.length === 1 || parts.length === all.rows || all.variance === 0) return 1;
  const within = parts.reduce((sum, { rows, variance }) => sum + rows * variance, 0);
  return Math.max(0, 1 - within / (all.rows - parts.length) / all.variance);
}

/** Some of the groups, and of very large ones some of their rows. */
async function sampleOfGroups(session: Session, relation: string, group: string) {
  const { groups } = await session.row<{ groups: number }>(
    `SELECT count(DISTINCT ${group})::DOUBLE AS groups FROM (${relation})`,
  );
  const some = `FROM (${relation}) WHERE ${group} % ${Math.ceil(groups / MAX_SAMPLED_GROUPS)} = 0`;
  const stride = Math.ceil((await session.count(some)) / MAX_SAMPLED_ROWS);
  const table = `sampled_${randomUUID().replaceAll('-', '')}`;
  await session.run(
    `CREATE TEMP TABLE ${table} AS ${some} QUALIFY hash(row_number() OVER ()) % ${stride} = 0`,
  );
  const sql = `SELECT * FROM temp.${table}`;
  return { sql, count: await session.count(sql) };
}

/** Undefined for a model with no `split.group`. */
export async function measureGrouping(
  session: Session,
  model: StoredModel,
  { training, test }: { training: string; test: string },
  task: Task,
): Promise<Grouping | undefined> {
  const names = model.origin.split.group;
  if (!names) return undefined;
  const group = `hash(${names.map(quoteName).join(', ')})`;
  const sizeIn = async (relation: string): Promise<number> =>
    (await groupSizes(session, model, { relation, index: '0', label: '0', periods: [] })).all.rows;

  const values = model.inputs.map((column) =>
    isOrdered(column) ? numberSql(column) : `hash(${quoteName(column.name)})`,
  );
  const sample = await sampleOfGroups(session, training, group);
  const [groups, ...features] = await readColumns(session, sample, [group, ...values]);

  const rows = await sampleOfGroups(session, test, group);
  const reading = { rows, expressions: [group, outcomeSql(model)] };
  const { predicted, columns } = await readPredicted(session, model, reading, task);
  const [testGroups, labels] = columns as [Float64Array, Float64Array];
  const width = predicted.length / rows.count;
  const errors = labels.map((label, row) =>
    width === 1 ? predicted[row]! - label : predicted[row * width + label]!,
  );
  const score = rankCorrelation(scoreOfRows(predicted, width), testGroups);
  const alike = [errors, errors.map(Math.abs)].map((each) => rankCorrelation(each, testGroups));
  return {
    trainingSize: await sizeIn(training),
    testSize: await sizeIn(test),
    score,
    error: Math.max(score, ...alike),
    features: model.inputs.map(({ name }, at) => [name, rankCorrelation(features[at]!, groups!)]),
  };
}
