import { Readable } from 'node:stream';
import type { Task } from '../../../core/task.ts';
import { sigmoid } from '../../../learn/calibration.ts';
import { DEFAULT_THRESHOLD } from '../../../learn/metrics/classification.ts';
import {
  isOrdered,
  type Divided,
  type NumberTally,
  type Tally,
  type Period,
} from '../../../monitoring/aggregates.ts';
import type { CheckedRows, Selection } from '../../../monitoring/checked-rows.ts';
import { checkFit } from '../../../monitoring/fit-rows.ts';
import {
  dividedSizes,
  groupColumns,
  groupSizesSql,
  type GroupSizeRow,
} from '../../../monitoring/groups.ts';
import { MISSING_LABEL } from '../../../monitoring/numeric-drift.ts';
import { UNKNOWN_CLASS } from '../../../monitoring/performance.ts';
import { MOST_PERIODS, refuseTooManyPeriods } from '../../../monitoring/periods.ts';
import type { Column } from '../../../protocol/tables.ts';
import type { StoredModel } from '../../../training/stored-model.ts';
import { findColumn } from '../../../lakehouse/columns.ts';
import type { SparkSession } from '../connect/session.ts';
import { item } from '../item.ts';
import { hasLabel, labelSql, orderedValue } from '../rows/values.ts';
import { name, text } from '../sql-text.ts';
import { bucketsAround } from './buckets.ts';
import { labellingOnCluster, measureOnCluster } from './performance.ts';
import type { Predictable } from './spark-model.ts';
import { tallyCategories, tallyNumbers } from './tallies.ts';

/** The estimate of performance needs the probabilities more finely than a small test set has them. */
const PROBABILITY_GRID = Array.from({ length: 4001 }, (_, at) => sigmoid(at / 200 - 10));

/** A period as DuckDB would write it, so that reports made here and there agree. */
function periodLabel(column: Column | undefined): string {
  if (!column) return "''";
  const zone = column.type === 'TIMESTAMP WITH TIME ZONE' ? " || '+00'" : '';
  return `coalesce(try_cast(${name(column.name)} AS STRING)${zone}, ${text(MISSING_LABEL)})`;
}

/** With no period column, all the rows are one period. */
async function periodsIn(spark: SparkSession, from: string, period: Column | undefined) {
  const found = await spark.rows<Period>(
    `SELECT label, rows FROM (
       SELECT ${periodLabel(period)} AS label, count(*) AS rows, min(${period ? name(period.name) : 0}) AS first
       FROM ${from} GROUP BY 1
     ) ORDER BY first NULLS LAST LIMIT ${MOST_PERIODS + 1}`,
  );
  if (period) refuseTooManyPeriods(period, found);
  return found;
}

/** The rows that the model did not learn from. `all` is like `from`, with the `learned` ones too. */
interface Unseen extends Predictable {
  all: string;
  learned: number;
}

/** Drift's aggregates, of rows that stay on the cluster. */
export async function rowsOnCluster(
  { spark, from, predict, all, learned }: Unseen,
  model: StoredModel,
  { read, period }: Selection,
  task: Task,
): Promise<CheckedRows> {
  const target = checkFit(model, read.columns, task) && findColumn(model.target, read.columns);
  const found = await periodsIn(spark, from, period);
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
    const group = groupColumns(model, read.columns).map(name);
    const predicted = await predict([
      `${group.length > 0 ? `xxhash64(${group.join(', ')})` : 0} AS __group`,
      `${periodLabel(period)} AS __period`,
      `${label || 'double(NULL)'} AS __label`,
      ...values.map(({ source, sql }) => `${source} AS ${sql}`),
    ]);
    const outputs = model.task === 'regression' ? ['prediction'] : ['prediction', 'probabilities'];
    const kept = ['__period', '__label', '__group', ...outputs, ...values.map(({ sql }) => sql)];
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
      const options =
        model.task === 'binary'
          ? { also: [...PROBABILITY_GRID, model.threshold ?? DEFAULT_THRESHOLD] }
          : { isSum: true };
      numbers.push({ sql, buckets: bucketsAround(expected, bins, options) });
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
    const sizes =
      group.length > 0
        ? await spark.rows<GroupSizeRow<string>>(groupSizesSql(view, '__group'))
        : [];
    return {
      ...{ rows: count, periods, score },
      performance: target ? await measureOnCluster(rows, model, task) : unmeasured,
      labelling: await labellingOnCluster(rows, model),
      groupSizes: dividedSizes(sizes, rows.periods),
      features: Readable.from(
        [...ordered, ...others].map(({ column }, at) => ({ column, ...tallies[at] })),
      ),
    };
  };
  const everyPeriod = period && learned > 0 ? await periodsIn(spark, all, period) : periods;
  return { count, learned, periods: everyPeriod, aggregate };
}
