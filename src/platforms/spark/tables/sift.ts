import type { Task } from '../../../core/task.ts';
import { enforce, warnOfDisagreement, warnOfNullKeys } from '../../../lakehouse/build/enforce.ts';
import {
  comparedColumns,
  rankingColumns,
  type KeyRule,
} from '../../../lakehouse/build/key-order.ts';
import type { TableSpec } from '../../../project/project.ts';
import type { Quality } from '../../../protocol/builds.ts';
import { FAILED_CHECKS, type Column } from '../../../protocol/tables.ts';
import type { SparkSession } from '../connect/session.ts';
import { greatestFirst, name, names, text } from '../sql-text.ts';

export const failed = (index: number): string => `__failed_${index}`;

interface Flagged extends KeyRule {
  /** A view of the incoming rows, with a `failed` column for each expectation. */
  view: string;
  columns: Column[];
}

interface Counts {
  input: number;
  passed: number;
  nullKeys: number;
  keys: number;
  failures: number[];
}

/** Applies the expectations and after them the key, as `siftRows` does here. Gives two queries. */
export async function siftOnCluster(
  spark: SparkSession,
  spec: TableSpec,
  { view, columns, identity, latest }: Flagged,
  task: Task,
): Promise<{ quality: Quality; kept: string; dropped?: string }> {
  const rules = spec.expect.map(({ name: label, check, on_fail }, index) => ({
    result: { name: label ?? check, check, on_fail },
    flag: failed(index),
  }));
  const dropping = rules.filter(({ result }) => result.on_fail === 'drop');
  const isDropped = `(${dropping.map(({ flag }) => flag).join(' OR ') || 'false'})`;
  const lacksKey = `(${identity.map((key) => `${name(key.name)} IS NULL`).join(' OR ') || 'false'})`;
  const keys = `count(DISTINCT ${names(identity)}) FILTER (WHERE NOT ${isDropped})`;

  const counts = await spark.row<Counts>(
    `SELECT count(*) AS input, count_if(NOT ${isDropped}) AS passed,
       count_if(NOT ${isDropped} AND ${lacksKey}) AS nullKeys,
       ${identity.length > 0 ? keys : `count_if(NOT ${isDropped})`} AS keys,
       array(${[...rules.map(({ flag }) => `count_if(${flag})`), '0'].join(', ')}) AS failures
     FROM ${view}`,
    `Checking ${spec.name} on Spark`,
  );
  const expectations = rules.map(({ result }, index) => ({
    ...result,
    failed: counts.failures[index] ?? 0,
  }));
  async function example(index: number, shown: Column[]): Promise<string> {
    const json = `to_json(struct(${names(shown)}), map('ignoreNullFields', 'false'))`;
    const query = `SELECT ${json} AS json FROM ${view} WHERE ${failed(index)} LIMIT 1`;
    return (await spark.row<{ json: string }>(query)).json;
  }
  await enforce(spec, expectations, { inputRows: counts.input, columns, example }, task);
  warnOfNullKeys(spec, identity, counts.nullKeys, task);

  const quality = {
    input_rows: counts.input,
    expectations,
    dropped_rows: counts.input - counts.passed,
    duplicate_rows: counts.passed - counts.keys - counts.nullKeys,
    null_key_rows: counts.nullKeys,
  };
  const passed = `SELECT ${names(columns)} FROM ${view} WHERE NOT ${isDropped}`;
  const order = greatestFirst(rankingColumns(columns, { identity, latest }));
  if (quality.duplicate_rows > 0) {
    const keyed = `${passed} AND NOT ${lacksKey}`;
    const found = await disagreement(spark, keyed, { view, columns, identity, latest });
    if (found.keys > 0) warnOfDisagreement(spec, found, task);
  }
  const ranked = `SELECT *, row_number() OVER (PARTITION BY ${names(identity)} ${order}) AS __rank FROM (${passed})`;
  const unique = `SELECT ${names(columns)} FROM (${ranked}) WHERE __rank = 1 OR ${lacksKey}`;
  const reasons = dropping.map(
    ({ result, flag }) => `CASE WHEN ${flag} THEN ${text(result.name)} END`,
  );
  const dropped = `SELECT ${names(columns)}, concat_ws('; ', ${reasons.join(', ')}) AS ${FAILED_CHECKS.name}
    FROM ${view} AS flagged WHERE ${isDropped}`;
  return {
    quality,
    kept: identity.length > 0 ? unique : passed,
    dropped: dropping.length > 0 ? dropped : undefined,
  };
}

/** The keys whose newest rows are not all the same. Without `latest`, all rows are the newest. */
function disagreement(
  spark: SparkSession,
  rows: string,
  { columns, ...rule }: Flagged,
): Promise<{ keys: number; example: string }> {
  const key = names(rule.identity);
  const order = greatestFirst(rule.latest ? [rule.latest] : []);
  // Ranks tell rows apart as Spark compares them, where a hash or a text could mislead.
  const byValues = greatestFirst(comparedColumns(columns, rule));
  return spark.row(
    `SELECT count(DISTINCT ${key}) AS keys, min(to_json(struct(${key}))) AS example
     FROM (SELECT ${key}, rank() OVER (PARTITION BY ${key} ${order}) AS __newest,
         rank() OVER (PARTITION BY ${key} ${byValues}) AS __values FROM (${rows}))
     WHERE __newest = 1 AND __values > 1`,
  );
}
