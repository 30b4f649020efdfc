import { quoteName } from '../../core/sql-text.ts';
import type { Task } from '../../core/task.ts';
import type { TableSpec } from '../../project/project.ts';
import type { BuildNote } from '../../protocol/builds.ts';
import { nameList } from '../columns.ts';
import type { DeltaTable, Snapshot } from '../delta/table.ts';
import { writeTable } from '../delta/write.ts';
import { SOURCE_PROPERTY } from '../ingest/load-record.ts';
import type { Binder } from '../query/binder.ts';
import { sqlAt, type MappedSql } from '../query/mapped-sql.ts';
import { explainErrors } from '../query/sql-errors.ts';
import { sideTable } from '../side-tables.ts';
import { centresFor, clusterSql } from './clusters.ts';
import type { Definition } from './definition.ts';
import { bindRules, hasRules } from './rules.ts';
import { CENTRES_PROPERTY, readCentres, writeCentres } from './stored-centres.ts';
import { siftRows, WORK_TABLE } from './work-table.ts';

export interface Build {
  binder: Binder;
  spec: TableSpec;
  definition: Definition;
  fingerprint: string;
  table: DeltaTable;
  /** The table as it was when the build began. */
  current: Snapshot | undefined;
  /** The rows of a source table, as they were loaded. */
  loaded: Snapshot | undefined;
  task: Task;
}

/** Puts rows through a table's rules, and makes what is left its next version. */
export async function writeRows(
  build: Build,
  rows: MappedSql,
): Promise<{ version: number; rows: number }> {
  const { binder, spec, definition, table, current, task } = build;
  const { session } = binder;
  const columns = await explainErrors(rows, () => session.columns(rows.text));
  const rules = await bindRules(binder, spec, definition.checks, columns);
  const note: BuildNote = {
    fingerprint: build.fingerprint,
    inputs: binder.inputs,
    raw_version: build.loaded?.version,
  };

  const commit = (relation: MappedSql, centres: string | null) =>
    explainErrors(relation, () =>
      writeTable(session, table, relation.text, {
        mode: 'overwrite',
        base: current ?? null,
        partitionBy: rules.partitionBy,
        description: spec.description ?? null,
        // Whatever a loader once recorded about this table's rows is no longer true.
        properties: { [CENTRES_PROPERTY]: centres, [SOURCE_PROPERTY]: null },
        note,
      }),
    );
  if (!hasRules(spec) && !definition.query?.columnsDependOnRows) return commit(rows, null);

  const { quality, dropped } = await siftRows(session, spec, { rows, columns, rules }, task);
  Object.assign(note, quality);
  const kept = readCentres(spec.name, current?.properties ?? {});
  const clusters = await centresFor(binder, spec, rules.clusters, { rows: WORK_TABLE, kept, task });
  // No reader sees these rows until the table's own commit points at them.
  if (dropped) {
    const written = await writeTable(session, sideTable(table, 'dropped'), dropped, {
      mode: 'overwrite',
    });
    note.dropped_version = written.version;
  }

  const added = clusters.map(
    (cluster) => `, ${clusterSql(cluster)} AS ${quoteName(cluster.rule.name)}`,
  );
  const result = `SELECT ${nameList(columns)}${added.join('')} FROM ${WORK_TABLE}`;
  const centres = Object.fromEntries(clusters.map(({ rule, fitted }) => [rule.name, fitted]));
  return commit(sqlAt(result, undefined), clusters.length > 0 ? writeCentres(centres) : null);
}
