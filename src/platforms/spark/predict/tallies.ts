import { MedallionError } from '../../../core/errors.ts';
import type { CategoryTally, Divided, NumberTally } from '../../../monitoring/aggregates.ts';
import { withCommas } from '../../../training/wording.ts';
import { relationOf, type SparkSession } from '../connect/session.ts';
import { item } from '../item.ts';
import { transform } from '../learn/mllib.ts';
import { double } from '../sql-text.ts';
import { tallyOf, type Buckets } from './buckets.ts';

const MOST_GROUPS = 1_000_000;

/** Rows on the cluster, whose `__period` is one of `periods`, or null if there are none. */
export interface PeriodRows {
  spark: SparkSession;
  view: string;
  periods: string[];
}

/** Counts the rows in each bucket of each column, in one pass. */
export async function tallyNumbers(
  { spark, view, periods }: PeriodRows,
  columns: { sql: string; buckets: Buckets }[],
): Promise<Divided<NumberTally>[]> {
  if (columns.length === 0) return [];
  const inputCols = columns.map((_, at) => `value${at}`);
  const outputCols = columns.map((_, at) => `bucket${at}`);
  const values = columns.map(({ sql }, at) => `coalesce(${sql}, ${double(NaN)}) AS value${at}`);
  const splitsArray = columns.map(({ buckets }) => buckets.splits);
  const bucketed = transform(relationOf(`SELECT __period, ${values.join(', ')} FROM ${view}`), {
    name: 'feature.Bucketizer',
    settings: { inputCols, outputCols, splitsArray, handleInvalid: 'keep' },
  });
  const groups = await spark.rows<{ at: number; period: string; counts: [number, number][] }>(
    `SELECT at, __period AS period, collect_list(array(bucket, rows)) AS counts FROM (
       SELECT at, __period, bucket, count(*) AS rows FROM ${await spark.view(bucketed)}
       LATERAL VIEW posexplode(array(${outputCols.join(', ')})) AS at, bucket GROUP BY ALL
     ) GROUP BY ALL`,
    'Counting numbers on Spark',
  );

  return columns.map(({ buckets }, at) => {
    const own = groups.filter((group) => group.at === at);
    function tally(some: typeof own): NumberTally {
      const totals = new Float64Array(buckets.splits.length);
      for (const [bucket, rows] of some.flatMap(({ counts }) => counts)) {
        totals[bucket] = item(totals, bucket) + rows;
      }
      return tallyOf(buckets, totals);
    }
    const byPeriod = periods.map((label) => tally(own.filter(({ period }) => period === label)));
    return { all: tally(own), byPeriod };
  });
}

/** Counts the rows of each value of each column, in one pass. */
export async function tallyCategories(
  { spark, view, periods }: PeriodRows,
  columns: { name: string; sql: string }[],
): Promise<Divided<CategoryTally>[]> {
  if (columns.length === 0) return [];
  const groups = await spark.rows<{
    at: number;
    period: string;
    value: string | null;
    rows: number;
  }>(
    `SELECT at, __period AS period, value, count(*) AS rows FROM ${view}
     LATERAL VIEW posexplode(array(${columns.map(({ sql }) => sql).join(', ')})) AS at, value
     GROUP BY ALL LIMIT ${MOST_GROUPS + 1}`,
    'Counting categories on Spark',
  );
  if (groups.length > MOST_GROUPS) {
    const sizes = columns.map((_, at) => groups.filter((group) => group.at === at).length);
    const widest = item(columns, sizes.indexOf(Math.max(...sizes)));
    throw new MedallionError(
      'data',
      `Drift on Spark counts at most ${withCommas(MOST_GROUPS)} categories over all periods, and ` +
        `"${widest.name}" has too many. Add it to "exclude" and train again, or check fewer rows.`,
    );
  }
  const places = new Map(periods.map((label, place) => [label, place]));
  const empty = (): CategoryTally => new Map();
  const tallies = columns.map(() => ({ all: empty(), byPeriod: periods.map(empty) }));
  for (const { at, period, value, rows } of groups) {
    const { all, byPeriod } = item(tallies, at);
    all.set(value, (all.get(value) ?? 0) + rows);
    byPeriod[places.get(period) ?? -1]?.set(value, rows);
  }
  return tallies;
}
