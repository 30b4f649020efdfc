import { MedallionError } from '../../../core/errors.ts';
import type { Session } from '../../../lakehouse/duckdb.ts';
import type { Lakehouse } from '../../../lakehouse/lakehouse.ts';
import { Binder } from '../../../lakehouse/query/binder.ts';
import { sqlAt } from '../../../lakehouse/query/mapped-sql.ts';
import { readSparkSql } from '../../../lakehouse/query/spark-statement.ts';
import type { AsOf } from '../../../lakehouse/query/time-travel.ts';
import { readTable } from '../../../lakehouse/read-table.ts';
import type { Lookup } from '../../../project/model-schema.ts';
import type { Column, TableVersions } from '../../../protocol/tables.ts';
import { withCommas } from '../../../training/wording.ts';
import { SparkError } from '../connect/failures.ts';
import type { SparkSession } from '../connect/session.ts';
import { viewOf } from '../delta.ts';
import { name } from '../sql-text.ts';
import { bindTables } from '../tables/bind.ts';
import { inSparkSpelling, meansTheSameEverywhere } from './conditions.ts';
import { lookupJoin } from './lookups.ts';

const USE_A_COLUMN = 'Work it out as a column of the table, and compare that column.';

export interface Places {
  spark: SparkSession;
  lakehouse: Lakehouse;
  session: Session;
}

/** A model's table with its lookups, as the cluster reads it. */
export interface ClusterRows {
  /** What follows FROM. */
  from: string;
  columns: Column[];
  /** The versions read so far, by the conditions too. */
  versions: TableVersions;
  /** One of the model's conditions as Spark's SQL, which is never null. None is always true. */
  condition: (written: string | undefined) => Promise<string>;
}

export async function clusterRows(
  { spark, lakehouse, session }: Places,
  { table, lookups, versions }: { table: string; lookups: Lookup[]; versions: TableVersions },
): Promise<ClusterRows> {
  // With stand-ins, a binder checks queries and fetches no file for them.
  const binder = new Binder(lakehouse, session, { versions, standIns: new Map() });
  const { columns } = await readTable(binder, table, { lookups });
  const view = async (input: { name: string; asOf?: AsOf }): Promise<string> =>
    viewOf(spark, (await binder.snapshot(input.name, input.asOf)).snapshot, input.name);

  const joins = [];
  for (const [index, lookup] of lookups.entries()) {
    const source = { view: await view({ name: lookup.table }), alias: `lookup_${index}` };
    joins.push(await lookupJoin(binder, lookup, source));
  }
  const selected = ['base.*', ...joins.flatMap(({ selections }) => selections)].join(', ');
  const joined = `${await view({ name: table })} AS base ${joins.map(({ join }) => join).join(' ')}`;
  const from = `(SELECT ${selected} FROM ${joined}) AS ${name(table.split('.').at(-1) ?? '')}`;

  async function refuseOtherMeaning(where: string, translated: string): Promise<void> {
    const query = `SELECT count_if(${translated}) AS there FROM ${from}`;
    const { there } = await spark.row<{ there: number }>(query);
    const read = await lakehouse.read(session, table, { lookups, where, versions: binder.inputs });
    const here = await session.count(read.sql);
    if (here === there) return;
    const counts = `${withCommas(here)} rows here but ${withCommas(there)} on Spark`;
    throw new MedallionError('sql', `"${where}" picks ${counts}. ${USE_A_COLUMN}`);
  }

  async function condition(where: string | undefined): Promise<string> {
    if (where === undefined) return 'true';
    await readTable(binder, table, { lookups, where });
    const statement = readSparkSql(sqlAt(inSparkSpelling(where), undefined));
    const bound = await bindTables(statement, lakehouse.project.folder, view);
    const translated = `(${bound.text} IS TRUE)`;
    try {
      await spark.columns(`SELECT ${translated} FROM ${from}`);
    } catch (error) {
      if (!(error instanceof SparkError) || error.reason !== 'sql') throw error;
      throw new MedallionError(
        'sql',
        `"${where}" must also run on the cluster. ${error.message} ${USE_A_COLUMN}`,
      );
    }
    if (!meansTheSameEverywhere(where)) await refuseOtherMeaning(where, translated);
    return translated;
  }
  return { from, columns, versions: binder.inputs, condition };
}
