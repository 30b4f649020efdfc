import { quoteName } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { predictedClass } from '../learn/metrics/classification.ts';
import { pick } from '../learn/row-batches.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from '../training/column-kinds.ts';
import type { StoredModel } from '../training/stored-model.ts';
import {
  isOrdered,
  type Aggregates,
  type CategoryTally,
  type Divided,
  type Tally,
} from './aggregates.ts';
import { releaseTally, tallyNumbers } from './number-tally.ts';
import { outcomeSql, measurePerformance } from './performance.ts';
import { rowsByPeriod, type Division } from './periods.ts';
import { readColumns, readPredicted } from './read-columns.ts';

/** 320 MB. The features that do not fit are read in further passes. */
const MOST_HELD_VALUES = 40_000_000;

/** Rows that fit the model's signature. */
export interface Rows extends Division {
  relation: string;
  /** The inputs to tally. */
  features: Column[];
  /** Whether the model's target is among the columns, and performance is wanted. */
  hasTarget: boolean;
}

/** Supplies the aggregates of rows that DuckDB can read. The model predicts each row once. */
export async function aggregateRows(
  session: Session,
  model: StoredModel,
  { relation, features, hasTarget, ...division }: Rows,
  task: Task,
): Promise<Aggregates> {
  const { periods } = division;
  const rows = { sql: relation, count: division.rows };
  const perPass = Math.max(1, Math.floor(MOST_HELD_VALUES / rows.count));
  const ordered = features.filter(isOrdered);

  const early = ordered.slice(0, perPass).map(valueSql);
  const expressions = [division.index, hasTarget ? outcomeSql(model) : 'NULL::DOUBLE', ...early];
  const { predicted, columns } = await readPredicted(session, model, { rows, expressions }, task);
  const [places, labels] = columns.splice(0, 2) as [Float64Array, Float64Array];
  const members = rowsByPeriod(periods, places);

  function divided<T>(values: Float64Array, tally: (values: Float64Array) => T): Divided<T> {
    // The periods go first, since tallying uses the values up.
    const several = members.length > 1 && members.map((own) => tally(pick(values, own)));
    const all = tally(values);
    return { all, byPeriod: several || members.map(() => all) };
  }

  async function* tallyFeatures(): Aggregates['features'] {
    for (const [index, column] of ordered.entries()) {
      if (columns.length === 0) {
        const next = ordered.slice(index, index + perPass).map(valueSql);
        columns.push(...(await readColumns(session, rows, next)));
      }
      const { all, byPeriod } = divided(columns.shift()!, tallyNumbers);
      yield { column, all, byPeriod };
      [all, ...byPeriod].forEach(releaseTally);
    }
    for (const column of features.filter((each) => !isOrdered(each))) {
      yield { column, ...(await tallyCategories(session, relation, column, division)) };
    }
  }

  const performance = measurePerformance(model, { labels, predicted, members }, task);
  const { classes } = model;
  const score: Divided<Tally> =
    model.task === 'multiclass'
      ? divided(
          labels.map((_, row) => predictedClass(predicted, row, classes.length)),
          (codes) => tallyClasses(codes, classes),
        )
      : divided(predicted, tallyNumbers);
  return { rows: rows.count, periods, score, performance, features: tallyFeatures() };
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
