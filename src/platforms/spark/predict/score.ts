import type { Session } from '../../../lakehouse/duckdb.ts';
import type { Scored } from '../../../scoring/cluster-scorer.ts';
import { watchedInputs } from '../../../scoring/missing-features.ts';
import { bandsSql } from '../../../scoring/risk-bands.ts';
import { errorSql } from '../../../scoring/score-columns.ts';
import type { ScoreEngine } from '../../../scoring/score-engine.ts';
import { refuseNoRows, type ScorePlan } from '../../../scoring/score-plan.ts';
import { writeScores, type ScoreTable } from '../../../scoring/write-scores.ts';
import type { SparkSession } from '../connect/session.ts';
import { appendRows, replacePartitions, replaceTable, viewOf } from '../delta.ts';
import { classValues, hasLabel } from '../rows/values.ts';
import { name, sparkType, text } from '../sql-text.ts';
import type { Predictable } from './spark-model.ts';

/** The edges were found at home, and Spark's last digit must not take a row on one across it. */
const EDGE_SLACK = 1 + 1e-12;

const instant = (iso: string): string => `TIMESTAMP_LTZ ${text(iso)}`;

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
    `${instant(new Date().toISOString())} AS scored_at`,
  ];
  if (target) predicted.push('__actual AS actual');
  return `SELECT ${selected.join(', ')} FROM (SELECT ${predicted.join(', ')} FROM ${await predict(kept)})`;
}

function sparkEngine(spark: SparkSession, doing: string): ScoreEngine {
  return {
    name,
    text,
    instant,
    // A null of a nested type takes its type from the other side of a union.
    nullOf: (type) => (sparkType(type) ? `CAST(NULL AS ${sparkType(type)})` : 'NULL'),
    async counts<Name extends string>(query: string) {
      const cells = Object.entries(await spark.row<object>(query, doing));
      const counts = cells.map(([column, count]) => [column, Number(count)]);
      return Object.fromEntries(counts) as Record<Name, number>;
    },
    cache: async (query) => `SELECT * FROM ${await spark.keptView(query)}`,
    scan: async (snapshot) =>
      `SELECT * FROM ${await viewOf(spark, snapshot, 'the earlier scores')}`,
    write(table, { query, columns }, { mode, base, period, note }) {
      const writing = { table, note, doing };
      if (mode === 'append') return appendRows(spark, query, writing);
      if (mode === 'replace-partitions') return replacePartitions(spark, query, writing);
      const partitionBy = period === undefined ? [] : [period];
      const layout = { columns, partitionBy, current: base ?? undefined };
      return replaceTable(spark, query, { ...writing, ...layout });
    },
  };
}

export async function writeScoresOnCluster(
  session: Session,
  rowsToScore: Predictable,
  plan: ScorePlan,
  destination: ScoreTable,
): Promise<Scored> {
  const { spark, from } = rowsToScore;
  const engine = sparkEngine(spark, `Scoring ${plan.table} on Spark`);
  const watched = watchedInputs(plan);
  const lacking = watched.map((input, at) => `count_if(NOT (${hasLabel(input)})) AS missing${at}`);
  const counts = await engine.counts(
    `SELECT ${['count(*) AS rows', ...lacking].join(', ')} FROM ${from}`,
  );
  const { rows = 0 } = counts;
  refuseNoRows(plan, rows);

  const query = await scoresQuery(rowsToScore, plan);
  const scores = { query, columns: await spark.columns(query), rows };
  return {
    ...(await writeScores(session, engine, scores, destination)),
    missing: Object.fromEntries(
      watched.map((input, at) => [input.name, counts[`missing${at}`] ?? 0]),
    ),
  };
}
