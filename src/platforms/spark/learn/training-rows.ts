import { MedallionError } from '../../../core/errors.ts';
import type { LocalTraining } from '../../../training/platforms.ts';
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

/** Gives a function that finds on the cluster the rows which are known here by their numbers. */
export async function trainingRows(
  places: Places,
  { dataset, context: { origin, inputs, encoding }, model }: LocalTraining,
): Promise<(chosen: Uint32Array) => Promise<Part>> {
  const { spark } = places;
  const { target, targets, trainRows } = dataset;
  const rows = await clusterRows(places, origin);
  const { test_where } = origin.split;
  const isTest = test_where === undefined ? 'false' : await rows.condition(test_where);
  const labelled = hasLabel({ name: target.target, type: target.targetType });
  const view = await spark.keptView(
    `SELECT ${names(inputs)}, ${labelSql(target)} AS __label, ${rankSql(origin.split, rows.columns)} AS __rank
     FROM ${rows.from} WHERE ${await rows.condition(origin.where)} AND ${labelled} AND NOT ${isTest}`,
  );
  const among = test_where === undefined ? Uint32Array.from(targets.keys()) : trainRows;
  let order: ReturnType<typeof dataset.order> | undefined;

  return async (chosen) => {
    const rule =
      chosen.length === among.length
        ? 'true'
        : rowRule(await (order ??= dataset.order()), among, chosen);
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
