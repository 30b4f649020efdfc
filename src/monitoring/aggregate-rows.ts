import { MB, reservableMemory, reserveUpTo } from '../core/memory.ts';
import { quoteName } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { predictedClass } from '../learn/metrics/classification.ts';
import { pick } from '../learn/row-batches.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from '../training/column-kinds.ts';
import { reserveForMeasuring } from '../training/prediction-memory.ts';
import type { StoredModel } from '../training/stored-model.ts';
import {
  isOrdered,
  type Aggregates,
  type CategoryTally,
  type Divided,
  type Tally,
} from './aggregates.ts';
import { withFixedCalendar } from './calendar.ts';
import { groupSizes } from './groups.ts';
import { releaseTally, tallyNumbers } from './number-tally.ts';
import { measureLabelling, measurePerformance, outcomeSql } from './performance.ts';
import { rowsByPeriod, type Division } from './periods.ts';
import { readColumns, readPredicted } from './read-columns.ts';

/** The features that do not fit are read in further passes. */
const MAX_PASS_BYTES = 320 * MB;
/** The values of the pass before may not have been collected yet, and predicting needs room too. */
const PASS_SHARE_OF_MEMORY = 1 / 3;

/** Rows that fit the model's signature. */
export interface Rows extends Division {
  relation: string;
  /** The inputs to tally. */
  features: Column[];
  /** Whether the model's target is among the columns, and performance is wanted. */
  hasTarget: boolean;
}

/** How many features one pass reads, with the memory for their values. */
function reservePass(rows: number): { features: number } & Disposable {
  const columnBytes = rows * Float64Array.BYTES_PER_ELEMENT;
  const bytes = Math.min(MAX_PASS_BYTES, reservableMemory() * PASS_SHARE_OF_MEMORY);
  const features = Math.max(1, Math.floor(bytes / Math.max(1, columnBytes)));
  return { ...reserveUpTo(features * columnBytes), features };
}

/** Supplies the aggregates of rows that DuckDB can read. The model predicts each row once. */
export async function aggregateRows(
  session: Session,
  model: StoredModel,
  checked: Rows,
  task: Task,
): Promise<Aggregates> {
  const { relation, features, hasTarget, periods, index } = checked;
  const rows = { sql: relation, count: checked.rows };
  const label = hasTarget ? outcomeSql(model) : 'NULL::DOUBLE';
  reserveForMeasuring(session, model, rows.count);
  using pass = reservePass(rows.count);
  const early = features.filter(isOrdered).slice(0, pass.features).map(valueSql);
  const expressions = [index, label, ...early];
  const { predicted, columns } = await readPredicted(session, model, { rows, expressions }, task);
  const [places, labels] = columns.splice(0, 2) as [Float64Array, Float64Array];
  const members = rowsByPeriod(periods, places);

  const outcomes = { labels, predicted, members };
  return {
    rows: rows.count,
    periods,
    performance: measurePerformance(model, outcomes, task),
    labelling: measureLabelling(outcomes),
    // This comes after the others, since tallying uses the predictions up.
    score: tallyScores(model, predicted, members),
    groupSizes: await groupSizes(session, model, { relation, label, index, periods }),
    async fixedScore(calendar) {
      const fixed = { ...rows, sql: withFixedCalendar(relation, calendar) };
      const reading = { rows: fixed, expressions: [] };
      const again = await readPredicted(session, model.tested ?? model, reading, task);
      return tallyScores(model, again.predicted, members);
    },
    features: tallyFeatures(session, checked, { members, columns }),
  };
}

function divided<T>(
  values: Float64Array,
  members: Uint32Array[],
  tally: (values: Float64Array) => T,
): Divided<T> {
  // The periods go first, since tallying uses the values up.
  const several = members.length > 1 && members.map((own) => tally(pick(values, own)));
  const all = tally(values);
  return { all, byPeriod: several || members.map(() => all) };
}

function tallyScores(
  { task, classes }: StoredModel,
  predicted: Float64Array,
  members: Uint32Array[],
): Divided<Tally> {
  if (task !== 'multiclass') return divided(predicted, members, tallyNumbers);
  const codes = new Float64Array(predicted.length / classes.length).map((_, row) =>
    predictedClass(predicted, row, classes.length),
  );
  return divided(codes, members, (some) => tallyClasses(some, classes));
}

/** `columns` has the values of the first ordered features, where they have been read already. */
export async function* tallyFeatures(
  session: Session,
  { relation, features, ...division }: Omit<Rows, 'hasTarget'>,
  { members = [], columns = [] }: { members?: Uint32Array[]; columns?: Float64Array[] } = {},
): Aggregates['features'] {
  const rows = { sql: relation, count: division.rows };
  const ordered = features.filter(isOrdered);
  using pass = reservePass(rows.count);
  for (const [index, column] of ordered.entries()) {
    if (columns.length === 0) {
      const next = ordered.slice(index, index + pass.features).map(valueSql);
      columns.push(...(await readColumns(session, rows, next)));
    }
    const { all, byPeriod } = divided(columns.shift()!, members, tallyNumbers);
    yield { column, all, byPeriod };
    [all, ...byPeriod].forEach(releaseTally);
  }
  for (const column of features.filter((each) => !isOrdered(each))) {
    yield { column, ...(await tallyCategories(session, relation, column, division)) };
  }
}

function valueSql(column: Column): string {
  const name = quoteName(column.name);
  return kindOf(column) === 'number' ? name : `epoch_ms(${name})`;
}

function tallyClasses(codes: Float64Array, classes: string[]): CategoryTally {
  const counts = classes.map(() => 0);
  for (const code of codes) counts[code]!++;
  const entries = classes.map((name, code) => [name, counts[code]!] as const);
  return new Map(entries.filter(([, rows]) => rows > 0));
}

async function tallyCategories(
  session: Session,
  relation: string,
  { name }: Column,
  { periods, index }: Division,
): Promise<Divided<CategoryTally>> {
  const all: CategoryTally = new Map();
  const byPeriod = periods.map((): CategoryTally => new Map());
  const groups = await session.rows<{ value: string | null; period: number; rows: number }>(
    `SELECT ${quoteName(name)}::VARCHAR AS value, (${index})::INTEGER AS period,
            count(*)::DOUBLE AS rows
     FROM (${relation}) GROUP BY 1, 2`,
  );
  for (const { value, period, rows } of groups) {
    all.set(value, (all.get(value) ?? 0) + rows);
    byPeriod[period]?.set(value, rows);
  }
  return { all, byPeriod };
}
