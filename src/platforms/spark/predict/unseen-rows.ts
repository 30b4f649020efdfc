/** `unseenRows` for rows that stay on the cluster, which finds the training rows itself. */
import type { Task } from '../../../core/task.ts';
import { sameName } from '../../../lakehouse/catalog.ts';
import type { Column } from '../../../protocol/tables.ts';
import { unlessRowsAreGone } from '../../../registry/learned-rows.ts';
import {
  leaveOutLearned,
  type SqlEngine,
  type UnseenRows,
} from '../../../registry/learned-rule.ts';
import { type HashDialect, rowHashes } from '../../../registry/row-hashes.ts';
import { kindOf } from '../../../training/column-kinds.ts';
import { originSplit } from '../../../training/splits.ts';
import type { StoredModel } from '../../../training/stored-model.ts';
import { pickedBy, rankedRows } from '../learn/training-rows.ts';
import type { Places } from '../rows/cluster-rows.ts';
import { labelSql, orderedValue } from '../rows/values.ts';
import { name } from '../sql-text.ts';

/** Spark's hash passes over a null, so (1, null) and (null, 1) would be equal without the flags. */
const hash = (values: string[]): string =>
  `xxhash64(${values.map((value) => `isnull(${value}), ${value}`).join(', ')})`;

const asText = (column: Column): string => `CAST(${name(column.name)} AS STRING)`;

const SPARK: HashDialect = {
  hash,
  input: (column) => (kindOf(column) === 'number' ? orderedValue(column) : asText(column)),
  key: (column) =>
    kindOf(column) === 'number'
      ? `regexp_replace(${asText(column)}, '[.]0*$', '')`
      : asText(column),
  label: labelSql,
};

async function learnedOnCluster(places: Places, model: StoredModel): Promise<string> {
  const { sql, columns } = await rankedRows(places, model.origin, model, undefined);
  const split = model.refit
    ? undefined
    : await originSplit(places.lakehouse, places.session, model);
  const rule = split ? await pickedBy(split, model.origin, split.trainRows) : 'true';
  const { key = '0L', inputs, label } = rowHashes(model, columns, SPARK);
  const hashed = `SELECT ${key} AS key, ${inputs} AS inputs, ${label} AS label FROM (${sql}) WHERE ${rule}`;
  return `SELECT * FROM ${await places.spark.keptView(hashed)}`;
}

export async function unseenOnCluster(
  places: Places,
  model: StoredModel,
  { relation, columns, table }: { relation: string; columns: Column[]; table: string },
  task: Task,
): Promise<UnseenRows> {
  const { spark } = places;
  const known = await unlessRowsAreGone('this version', task, () =>
    learnedOnCluster(places, model),
  );
  if (known === undefined) return { sql: relation, learned: 0 };
  const engine: SqlEngine = {
    row: (sql) => spark.row(sql, 'Leaving out the training rows on Spark'),
    keep: async (sql) => `SELECT * FROM ${await spark.keptView(sql)}`,
    quote: name,
    hash,
  };
  return leaveOutLearned(engine, {
    ...{ relation, columns, known, target: model.target },
    hashes: rowHashes(model, columns, SPARK),
    isOwnTable: sameName(table, model.origin.table),
  });
}
