import { isDeepStrictEqual } from 'node:util';
import { findColumn } from '../../../lakehouse/columns.ts';
import type { Snapshot } from '../../../lakehouse/delta/table.ts';
import type { Session } from '../../../lakehouse/duckdb.ts';
import type { Column } from '../../../protocol/tables.ts';
import { bandsSql } from '../../../scoring/risk-bands.ts';
import { errorSql } from '../../../scoring/score-columns.ts';
import { refuseNoRows, type ScorePlan } from '../../../scoring/score-plan.ts';
import { earlierScores, type ScoreTable } from '../../../scoring/write-scores.ts';
import type { SparkSession } from '../connect/session.ts';
import { replacePartitions, replaceTable, viewOf } from '../delta.ts';
import { classValues, hasLabel } from '../rows/values.ts';
import { name, sparkType, text } from '../sql-text.ts';
import type { Predictable } from './spark-model.ts';

/** The edges were found at home, and Spark's last digit must not take a row on one across it. */
const EDGE_SLACK = 1 + 1e-12;

/** A query for the columns that `fillSheet` and `scoreModel` give a score table. */
async function scoresQuery(
  { predict }: Predictable,
  { model, version, carried, target, edges }: ScorePlan,
): Promise<string> {
  const isRegression = model.task === 'regression';
  const kept = carried.map((column, at) => `${name(column.name)} AS __kept${at}`);
  if (target) {
    const type = isRegression ? 'DOUBLE' : sparkType(model.targetType);
    kept.push(
      `try_cast(if(${hasLabel(target)}, ${name(target.name)}, NULL) AS ${type}) AS __actual`,
    );
  }
  const predicted = [
    ...carried.map((column, at) => `__kept${at} AS ${name(column.name)}`),
    isRegression
      ? 'prediction'
      : `array(${classValues(model).join(', ')})[int(prediction)] AS prediction`,
    ...(model.task === 'binary' ? ['probabilities[1] AS probability'] : []),
  ];
  const selected = [
    target ? '* EXCEPT (actual)' : '*',
    ...(edges ? bandsSql(edges.map((edge) => edge * EDGE_SLACK)) : []),
    ...(target ? ['actual', errorSql(model.task)] : []),
    `${text(version.name)} AS model_name`,
    `${version.version}L AS model_version`,
    `TIMESTAMP_LTZ '${new Date().toISOString()}' AS scored_at`,
  ];
  if (target) predicted.push('__actual AS actual');
  return `SELECT ${selected.join(', ')} FROM (SELECT ${predicted.join(', ')} FROM ${await predict(kept)})`;
}

/** The new scores, and the old ones that none of them replaces. */
async function withSurvivors(
  spark: SparkSession,
  { scores, columns }: { scores: string; columns: Column[] },
  base: Snapshot,
  identity: string[],
): Promise<string> {
  if (identity.length === 0 || !identity.every((it) => findColumn(it, base.columns))) return scores;
  const all = [...columns, ...base.columns.filter((it) => !findColumn(it.name, columns))];
  const from = (own: Column[]): string =>
    all
      .map((it) => `${findColumn(it.name, own) ? name(it.name) : 'NULL'} AS ${name(it.name)}`)
      .join(', ');
  const same = identity.map((column) => `old.${name(column)} <=> new.${name(column)}`);
  return `SELECT ${from(columns)} FROM (${scores})
    UNION ALL
    SELECT ${from(base.columns)} FROM ${await viewOf(spark, base, 'the earlier scores')} AS old
    ANTI JOIN (${scores}) AS new ON ${same.join(' AND ')}`;
}

/** Replaces the same scores as `writeScores` does. */
export async function writeScoresOnCluster(
  session: Session,
  rowsToScore: Predictable,
  plan: ScorePlan,
  destination: ScoreTable,
): Promise<{ version: number; rows: number }> {
  const { spark, from } = rowsToScore;
  const { table, key, period } = destination;
  const base = await earlierScores(session, destination);
  const { rows } = await spark.row<{ rows: number }>(`SELECT count(*) AS rows FROM ${from}`);
  refuseNoRows(plan, rows);

  const scores = await scoresQuery(rowsToScore, plan);
  const columns = await spark.columns(scores);
  const partitionBy = period === undefined ? [] : [period];
  const writing = {
    table,
    note: { ...destination.note, rows },
    doing: `Scoring ${plan.table} on Spark`,
  };
  const layoutHolds = isDeepStrictEqual(
    [base?.columns, base?.partitionColumns],
    [columns, partitionBy],
  );
  if (period !== undefined && layoutHolds) {
    return { version: await replacePartitions(spark, scores, writing), rows };
  }
  const identity = period === undefined ? key : partitionBy;
  const all = base ? await withSurvivors(spark, { scores, columns }, base, identity) : scores;
  const layout = { columns, partitionBy, current: base ?? undefined };
  return { version: await replaceTable(spark, all, { ...writing, ...layout }), rows };
}
