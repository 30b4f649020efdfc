import { MedallionError } from '../../../core/errors.ts';
import type { Column } from '../../../protocol/tables.ts';
import type { Origin } from '../../../training/data/origin.ts';
import type { LocalTraining } from '../../../training/platforms.ts';
import { rowRange, type Split } from '../../../training/splits.ts';
import type { Target } from '../../../training/target.ts';
import { withCommas } from '../../../training/wording.ts';
import { clusterRows, type Places } from '../rows/cluster-rows.ts';
import { hasLabel, labelSql, numericFeature, rankSql } from '../rows/values.ts';
import { names } from '../sql-text.ts';
import { rowRule } from './row-rule.ts';

/** Some of the training rows, on the cluster. */
export interface Part {
  /** What follows FROM. Its columns are the model's inputs and `__label`. */
  from: string;
  rows: number;
  /** Empty for a regression. */
  classRows: number[];
  labelDeviation: number;
  /** For each numeric feature. */
  means: (number | null)[];
  missing: number[];
}

/**
 * The labelled rows of an origin, with `__label`, their `__rank` in the split, and whether
 * `test_where` picks them as `__test`. They have the `kept` columns, or else all.
 */
export async function rankedRows(
  places: Places,
  origin: Origin,
  target: Target,
  kept: Column[] | undefined,
): Promise<{ sql: string; columns: Column[] }> {
  const { from, columns, condition } = await clusterRows(places, origin);
  const { test_where } = origin.split;
  const isTest = test_where === undefined ? 'false' : await condition(test_where);
  const labelled = hasLabel({ name: target.target, type: target.targetType });
  const sql = `SELECT ${names(kept ?? columns)}, ${labelSql(target)} AS __label,
                      ${rankSql(origin.split, columns)} AS __rank, ${isTest} AS __test
               FROM ${from} WHERE ${await condition(origin.where)} AND ${labelled}`;
  return { sql, columns };
}

/** A condition on `rankedRows` for the rows which are known here by their numbers. */
export async function pickedBy(
  { targets, testRows, order }: Split,
  { split }: Origin,
  chosen: Uint32Array,
): Promise<string> {
  if (chosen.length === targets.length) return 'true';
  // The rows that `test_where` picks come last.
  const among = rowRange(
    0,
    targets.length - (split.test_where === undefined ? 0 : testRows.length),
  );
  if (chosen.length === among.length) return 'NOT __test';
  return `NOT __test AND (${rowRule(await order(), among, chosen)})`;
}

/** Gives a function that finds on the cluster the rows which are known here by their numbers. */
export async function trainingRows(
  places: Places,
  { dataset, context: { origin, inputs, encoding }, model }: LocalTraining,
): Promise<(chosen: Uint32Array) => Promise<Part>> {
  const { spark } = places;
  const { target } = dataset;
  const view = await spark.keptView((await rankedRows(places, origin, target, inputs)).sql);

  return async (chosen) => {
    const rule = await pickedBy(dataset, origin, chosen);
    const from = `${view} AS part WHERE __label IS NOT NULL AND (${rule})`;
    const numbers = encoding.map((it) => (it.part === 'category' ? '0D' : numericFeature(it)));
    const each = (values: string[]): string => `array(${values.join(', ')})`;
    const part = await spark.row<Omit<Part, 'from'>>(
      `SELECT count(*) AS rows, stddev_pop(__label) AS labelDeviation,
         ${each(target.classes.map((_, code) => `count_if(__label = ${code})`))} AS classRows,
         ${each(numbers.map((number) => `avg(${number})`))} AS means,
         ${each(numbers.map((number) => `count_if(${number} IS NULL)`))} AS missing
       FROM ${from}`,
    );
    if (origin.sample === undefined && part.rows !== chosen.length) {
      throw new MedallionError(
        'data',
        `Spark finds ${withCommas(part.rows)} training rows where there are ${withCommas(chosen.length)} ` +
          'here, so it might learn from test rows. Give the model a unique "key", and conditions that only compare columns.',
        { location: model.locate('split') },
      );
    }
    return { ...part, from };
  };
}
