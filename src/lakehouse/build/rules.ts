import { MedallionError } from '../../core/errors.ts';
import type { KeyPath, TableSpec } from '../../project/project.ts';
import type { Column } from '../../protocol/tables.ts';
import { shortName } from '../catalog.ts';
import { isNumeric } from '../../protocol/column-types.ts';
import { columnNamed, emptyRelation, findColumn } from '../columns.ts';
import { DuckDbError } from '../duckdb-error.ts';
import type { Binder } from '../query/binder.ts';
import { sliceSql, sql, type MappedSql } from '../query/mapped-sql.ts';
import { explained, sqlError } from '../query/sql-errors.ts';
import type { Statement } from '../query/statement.ts';
import { CHECK_PREFIX } from './definition.ts';
import type { KeyRule } from './key-order.ts';

export interface ClusterRule {
  name: string;
  columns: string[];
  k: number;
  seed: number;
}

/** A table's settings, with every name checked against the columns of its incoming rows. */
export interface Rules extends KeyRule {
  /** The condition of each expectation. */
  checks: MappedSql[];
  clusters: ClusterRule[];
  partitionBy: string[];
  /** The incoming columns, then the cluster columns. */
  columns: Column[];
}

/** Whether rows need any work between arriving and being written. */
export function hasRules(spec: TableSpec): boolean {
  const { key, expect, kmeans, latest } = spec;
  return key.length + expect.length + Object.keys(kmeans).length > 0 || latest !== undefined;
}

export async function bindRules(
  binder: Binder,
  spec: TableSpec,
  checkStatements: readonly Statement[],
  incoming: readonly Column[],
): Promise<Rules> {
  const named = (name: string, among: readonly Column[], ...path: KeyPath): Column =>
    columnNamed(name, among, spec.name, { location: spec.locate(...path) });

  const identity = spec.key.map((name, index) => named(name, incoming, 'key', index));
  if (spec.timestamp !== undefined) {
    if (identity.length === 0) {
      throw invalid(spec, 'A timestamp needs a key beside it. Add key: [...].', 'timestamp');
    }
    identity.push(named(spec.timestamp, incoming, 'timestamp'));
  }

  const latest = spec.latest === undefined ? undefined : named(spec.latest, incoming, 'latest');
  if (latest) refuseBadLatest(spec, latest, identity);

  const clusters = Object.entries(spec.kmeans).map(([name, { columns, k, seed }]) => {
    const path = ['kmeans', name, 'columns'];
    const axes = columns.map((column, index) => named(column, incoming, ...path, index));
    refuseBadCluster(spec, name, axes, incoming);
    return { name, columns: axes.map((axis) => axis.name), k, seed };
  });
  const columns = [...incoming, ...clusters.map(({ name }) => ({ name, type: 'INTEGER' }))];

  const checks: MappedSql[] = [];
  for (const statement of checkStatements) {
    checks.push(await bindCheck(binder, spec, statement, incoming));
  }
  const partitionBy = spec.partition_by.map(
    (name, index) => named(name, columns, 'partition_by', index).name,
  );
  return { identity: [...new Set(identity)], latest, checks, clusters, partitionBy, columns };
}

function refuseBadLatest(spec: TableSpec, latest: Column, identity: readonly Column[]): void {
  if (identity.length === 0) {
    throw invalid(spec, 'latest chooses among the rows of one key. Add key: [...].', 'latest');
  }
  if (identity.includes(latest)) {
    const message =
      `All rows of one key have the same "${latest.name}", so it cannot tell which is the newest. ` +
      'Take it out of key and timestamp, or name another column.';
    throw invalid(spec, message, 'latest');
  }
}

function refuseBadCluster(
  spec: TableSpec,
  name: string,
  axes: readonly Column[],
  incoming: readonly Column[],
): void {
  if (findColumn(name, incoming)) {
    throw invalid(spec, `${spec.name} already has a column "${name}". Rename one.`, 'kmeans', name);
  }
  const other = axes.find((axis) => !isNumeric(axis));
  if (other) {
    const message = `k-means needs numbers, but "${other.name}" is ${other.type}. Cast it first.`;
    throw invalid(spec, message, 'kmeans', name, 'columns');
  }
}

async function bindCheck(
  binder: Binder,
  spec: TableSpec,
  statement: Statement,
  incoming: readonly Column[],
): Promise<MappedSql> {
  const check = sliceSql(await binder.bind(statement), CHECK_PREFIX.length);
  const location = check.locate(1);
  const trial = sql`SELECT ${check}, * FROM (${emptyRelation(incoming)}) AS ${shortName(spec.name)}`;
  const [result] = await binder.session.columns(trial.text).catch((error: unknown) => {
    if (error instanceof DuckDbError && error.detail.includes('GROUP BY clause')) {
      throw sqlError(
        'A check is made on each row. To compare with all rows, add OVER (), as in count(*) OVER () > 100.',
        location,
      );
    }
    throw explained(error, trial);
  });
  if (result?.type === 'BOOLEAN') return check;
  throw sqlError('A check must be true or false for each row, such as amount > 0.', location);
}

function invalid(spec: TableSpec, message: string, ...path: KeyPath): MedallionError {
  return new MedallionError('project', message, { location: spec.locate(...path) });
}
