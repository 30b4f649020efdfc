import { Readable } from 'node:stream';
import type { Task } from '../../../core/task.ts';
import {
  isOrdered,
  type Divided,
  type NumberTally,
  type Tally,
  type Period,
} from '../../../monitoring/aggregates.ts';
import type { CheckedRows, Selection } from '../../../monitoring/checked-rows.ts';
import { checkFit } from '../../../monitoring/fit-rows.ts';
import { MISSING_LABEL } from '../../../monitoring/numeric-drift.ts';
import { MOST_PERIODS, refuseTooManyPeriods } from '../../../monitoring/periods.ts';
import type { Column } from '../../../protocol/tables.ts';
import type { StoredModel } from '../../../training/stored-model.ts';
import { findColumn } from '../../../lakehouse/columns.ts';
import { item } from '../item.ts';
import { hasLabel, labelSql, orderedValue } from '../rows/values.ts';
import { name, text } from '../sql-text.ts';
import { bucketsAround } from './buckets.ts';
import { measureOnCluster, UNKNOWN_CLASS } from './performance.ts';
import type { Predictable } from './spark-model.ts';
import { tallyCategories, tallyNumbers } from './tallies.ts';

/** A period as DuckDB would write it, so that reports made here and there agree. */
function periodLabel(column: Column | undefined): string {
  if (!column) return "''";
  const zone = column.type === 'TIMESTAMP WITH TIME ZONE' ? " || '+00'" : '';
  return `coalesce(try_cast(${name(column.name)} AS STRING)${zone}, ${text(MISSING_LABEL)})`;
}

/** Drift's aggregates, of rows that stay on the cluster. */
export async function rowsOnCluster(
  { spark, from, predict }: Predictable,
  model: StoredModel,
  { read, period }: Selection,
  task: Task,
): Promise<CheckedRows> {
  const target = checkFit(model, read.columns, task) && findColumn(model.target, read.columns);
  const found = await spark.rows<Period>(
    `SELECT label, rows FROM (
       SELECT ${periodLabel(period)} AS label, count(*) AS rows, min(${period ? name(period.name) : 0}) AS first
       FROM ${from} GROUP BY 1
     ) ORDER BY first NULLS LAST LIMIT ${MOST_PERIODS + 1}`,
  );
  if (period) refuseTooManyPeriods(period, found);
  const count = found.reduce((sum, { rows }) => sum + rows, 0);
  const periods = period ? found : [];

  const aggregate: CheckedRows['aggregate'] = async (features, baseline, { bins }) => {
    const label =
      target && `if(${hasLabel(target)}, coalesce(${labelSql(model)}, ${UNKNOWN_CLASS}), NULL)`;
    const values = features.map((column, at) => ({
      column,
      name: column.name,
      sql: `__value${at}`,
      source: isOrdered(column) ? orderedValue(column) : `CAST(${name(column.name)} AS STRING)`,
    }));
    const predicted = await predict([
      `${periodLabel(period)} AS __period`,
      `${label || 'double(NULL)'} AS __label`,
      ...values.map(({ source, sql }) => `${source} AS ${sql}`),
    ]);
    const outputs = model.task === 'regression' ? ['prediction'] : ['prediction', 'probabilities'];
    const kept = ['__period', '__label', ...outputs, ...values.map(({ sql }) => sql)];
    const view = await spark.keptView(`SELECT ${kept.join(', ')} FROM ${predicted}`);
    const rows = { spark, view, periods: periods.map((it) => it.label) };

    const ordered = values.filter(({ column }) => isOrdered(column));
    const numbers = [];
    for (const { name: feature, sql } of ordered) {
      numbers.push({
        sql,
        buckets: bucketsAround((await baseline.feature(feature)) as NumberTally, bins),
      });
    }
    const others = values.filter(({ column }) => !isOrdered(column));
    const categories: { name: string; sql: string }[] = [...others];
    const expected = await baseline.score();
    if (expected instanceof Map) {
      const classes = model.classes.map(text).join(', ');
      categories.push({ name: 'prediction', sql: `array(${classes})[int(prediction)]` });
    } else {
      const sql = model.task === 'binary' ? 'probabilities[1]' : 'prediction';
      numbers.push({
        sql,
        buckets: bucketsAround(expected, bins, { isSum: model.task === 'regression' }),
      });
    }

    const [ofNumbers, ofCategories] = [
      await tallyNumbers(rows, numbers),
      await tallyCategories(rows, categories),
    ];
    const score = item<Divided<Tally>>(
      (expected instanceof Map ? ofCategories : ofNumbers).splice(-1),
      0,
    );
    const tallies = [...ofNumbers, ...ofCategories];
    const unmeasured = { all: null, byPeriod: periods.map(() => null) };
    return {
      ...{ rows: count, periods, score },
      performance: target ? await measureOnCluster(rows, model, task) : unmeasured,
      features: Readable.from(
        [...ordered, ...others].map(({ column }, at) => ({ column, ...tallies[at] })),
      ),
    };
  };
  return { count, aggregate };
}
