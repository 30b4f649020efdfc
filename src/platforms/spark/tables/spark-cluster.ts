import { digestOf } from '../../../core/digest.ts';
import { locatedAt } from '../../../core/errors.ts';
import { silentTask, type Task } from '../../../core/task.ts';
import type { Cluster } from '../../../lakehouse/build/cluster.ts';
import { bindRules, hasRules } from '../../../lakehouse/build/rules.ts';
import { sparkDefinition, sparkStatementsOf } from '../../../lakehouse/build/spark-definition.ts';
import type { Binder } from '../../../lakehouse/query/binder.ts';
import { joinSql, sql } from '../../../lakehouse/query/mapped-sql.ts';
import type { SparkMention } from '../../../lakehouse/query/spark-statement.ts';
import { sideTable } from '../../../lakehouse/side-tables.ts';
import type { TableSpec } from '../../../project/project.ts';
import type { BuildNote } from '../../../protocol/builds.ts';
import type { Column } from '../../../protocol/tables.ts';
import type { SparkSession } from '../connect/session.ts';
import { replaceTable, viewOf } from '../delta.ts';
import { name, sparkType } from '../sql-text.ts';
import { bindTables, locating, outsideName } from './bind.ts';
import { failed, siftOnCluster } from './sift.ts';
import { sourceQuery } from './source.ts';
import { stampOfTable } from './stamps.ts';

/** Builds tables in one session, which it ends when it is disposed of. */
export class SparkCluster implements Cluster {
  readonly #spark: SparkSession;
  readonly #task: Task;

  constructor(spark: SparkSession, task: Task) {
    this.#spark = spark;
    this.#task = task;
  }

  async columns(binder: Binder, spec: TableSpec): Promise<Column[] | undefined> {
    // Spark reads all of a text file to find its types, which is too much for a check.
    if (spec.kind === 'source' && !/\.parquet$/i.test(spec.source)) return undefined;
    const inputs = new Map<string, Column[]>();
    for (const { tables } of sparkStatementsOf(sparkDefinition(spec))) {
      for (const table of tables) {
        const past = table.asOf && (await binder.snapshot(table.name, table.asOf));
        inputs.set(keyOf(table), past?.snapshot.columns ?? (await binder.columns(table.name)));
      }
    }
    if ([...inputs.values()].flat().some(({ type }) => !sparkType(type))) return undefined;

    const standIn = (table: SparkMention): Promise<string> => {
      const nulls = (inputs.get(keyOf(table)) ?? []).map(
        (column) => `CAST(NULL AS ${sparkType(column.type)}) AS ${name(column.name)}`,
      );
      return this.#spark.view(`SELECT ${nulls.join(', ')}`, table.name);
    };
    return (await this.#plan(binder, spec, standIn, silentTask())).columns;
  }

  async stampOutside(spec: TableSpec, projectFolder: string): Promise<string | undefined> {
    const stamps = [];
    const others = sparkStatementsOf(sparkDefinition(spec)).flatMap((each) => each.others);
    for (const table of new Set(others.map((other) => outsideName(other, projectFolder)))) {
      stamps.push(await stampOfTable(this.#spark, table));
    }
    return stamps.length === 0 || stamps.includes(undefined) ? undefined : digestOf(stamps);
  }

  async build(binder: Binder, spec: TableSpec, noted: BuildNote): ReturnType<Cluster['build']> {
    const spark = this.#spark;
    const { lakehouse, session } = binder;
    const table = lakehouse.writableTable(spec.name);
    const pinned = async ({ name: input, asOf }: SparkMention): Promise<string> =>
      viewOf(spark, (await binder.snapshot(input, asOf)).snapshot, input);
    const { flagged, columns, partitionBy, ...rules } = await this.#plan(
      binder,
      spec,
      pinned,
      this.#task,
    );

    const note = { ...noted };
    let query = flagged;
    if (hasRules(spec)) {
      // The query runs once, so that the counts and the written rows cannot disagree.
      const view = await spark.keptView(flagged);
      const sifted = await siftOnCluster(spark, spec, { ...rules, view, columns }, this.#task);
      Object.assign(note, sifted.quality);
      query = sifted.kept;
      if (sifted.dropped) {
        const side = sideTable(table, 'dropped');
        const writing = { table: side, current: await side.latest(session), note: noted, columns };
        note.dropped_version = await replaceTable(spark, sifted.dropped, writing);
      }
    }
    await replaceTable(spark, query, {
      ...{ table, note, columns, partitionBy, description: spec.description },
      current: await table.latest(session),
      doing: `Building ${spec.name} on Spark`,
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#spark[Symbol.asyncDispose]();
  }

  /** Has Spark check the table's query and expectations, and gives a query for its flagged rows. */
  async #plan(
    binder: Binder,
    spec: TableSpec,
    viewFor: (table: SparkMention) => Promise<string>,
    task: Task,
  ) {
    const spark = this.#spark;
    const { folder } = binder.lakehouse.project;
    const { query, checks } = sparkDefinition(spec);
    let incoming = query && (await bindTables(query, folder, viewFor));
    if (spec.kind === 'source') {
      const read = () => sourceQuery(spark, binder, spec, task);
      incoming = sql`(${await locatedAt(spec.locate('source'), read)})`;
    }
    if (!incoming) throw new Error('A table that is read in place is never built.');
    // Within brackets Spark takes nothing but a query.
    const rows = sql`FROM ${incoming} AS ${name(spec.name.split('.').at(-1) ?? '')}`;
    const columns = await locating(sql`SELECT * ${rows}`, (text) => spark.columns(text));

    const flags = [];
    for (const [index, check] of checks.entries()) {
      flags.push(
        sql`, ${await bindTables(check, folder, viewFor)} IS NOT TRUE AS ${failed(index)}`,
      );
    }
    const flagged = sql`SELECT *${joinSql(flags)} ${rows}`;
    if (flags.length > 0) await locating(flagged, (text) => spark.columns(text));
    return { ...(await bindRules(binder, spec, [], columns)), flagged: flagged.text };
  }
}

const keyOf = ({ name: table, asOf }: SparkMention): string => JSON.stringify([table, asOf]);
