/** The lakehouse's tables, as the cluster reads and writes them. */
import path from 'node:path';
import { MedallionError } from '../../core/errors.ts';
import { isObjectAddress } from '../../core/object-address.ts';
import { asUserMetadata, commitsBackwards } from '../../lakehouse/delta/commits.ts';
import { listLog } from '../../lakehouse/delta/log-files.ts';
import type { DeltaTable, Snapshot } from '../../lakehouse/delta/table.ts';
import type { CommitNote } from '../../protocol/history.ts';
import type { Column } from '../../protocol/tables.ts';
import { SparkError } from './connect/failures.ts';
import type { SparkSession } from './connect/session.ts';
import { name, text } from './sql-text.ts';

const NOT_THERE = /^(PATH_NOT_FOUND|TABLE_OR_VIEW_NOT_FOUND|DELTA_(PATH|TABLE|MISSING|VERSION))/;
const LACKS_DELTA =
  /^(DATA_SOURCE_NOT_FOUND|DELTA_CONFIGURE|UNSUPPORTED_DATASOURCE_FOR|UNSUPPORTED_FEATURE\.T|CANNOT_CREATE_DATA_SOURCE)/;
const SHARE_IT =
  'The cluster must see the lakehouse under the same name: keep it on s3://, abfss:// or a ' +
  'folder that both have mounted.';
/** Spark takes these in a column's name only with Delta's column mapping. */
const NEEDS_MAPPING = /[ ,;{}()\n\t=]/;
/** Properties that describe the rows or columns which are being replaced. */
const NOT_CARRIED_OVER = /^(medallion|delta\.(columnMapping|constraints|rowTracking))\./;

/** A folder or an address, as Hadoop spells it. */
export function clusterPath(place: string): string {
  if (isObjectAddress(place)) return place.replace(/^s3:/, 's3a:');
  return `file:${path.sep === '/' ? place : `/${place.replaceAll(path.sep, '/')}`}`;
}

/** The same for a reader, which would otherwise take `[1]` in a name as a pattern. */
export function literalPath(place: string): string {
  return clusterPath(place).replaceAll(/[*?[\]{}\\]/g, '\\$&');
}

const tableAt = (place: string): string => `delta.${name(clusterPath(place))}`;

/** A view of just that version. */
export async function viewOf(
  spark: SparkSession,
  snapshot: Snapshot,
  label: string,
): Promise<string> {
  const { root } = snapshot.storage;
  try {
    return await spark.view(
      `SELECT * FROM ${tableAt(root)} VERSION AS OF ${snapshot.version}`,
      label,
    );
  } catch (error) {
    if (!(error instanceof SparkError)) throw error;
    if (NOT_THERE.test(error.condition)) {
      throw new MedallionError(
        'connection',
        `${spark.name} cannot find ${label} at ${root}. ${SHARE_IT}`,
      );
    }
    throw explained(spark, error);
  }
}

function explained(spark: SparkSession, error: SparkError): MedallionError {
  if (!LACKS_DELTA.test(error.condition)) return error;
  return new MedallionError(
    'unsupported',
    `${spark.name} lacks Delta Lake. Start it with Delta's jars, its SQL extension and its catalog.`,
  );
}

export interface Writing {
  table: DeltaTable;
  note: CommitNote;
  /** What the task is told meanwhile. */
  doing?: string;
}

/** Runs a statement that commits once, and gives the version that it made. */
async function commit(spark: SparkSession, statement: string, { table, note, doing }: Writing) {
  const userMetadata = asUserMetadata(note);
  const before = (await listLog(table.storage)).commits.at(-1) ?? -1;
  await spark.set({ 'spark.databricks.delta.commitInfo.userMetadata': userMetadata });
  await spark.run(statement, doing).catch((error: unknown) => {
    throw error instanceof SparkError ? explained(spark, error) : error;
  });
  for await (const { version, info } of commitsBackwards(table.storage)) {
    if (version <= before) break;
    if (info.userMetadata === userMetadata) return version;
  }
  throw new MedallionError(
    'connection',
    `${spark.name} wrote to a ${table.folder} of its own, and not to this machine's. ${SHARE_IT}`,
  );
}

interface Layout {
  columns: readonly Column[];
  partitionBy?: readonly string[];
  description?: string;
  /** The table as it is, whose settings are kept. */
  current?: Snapshot;
}

/** Makes a query's rows the whole of a table's next version. */
export function replaceTable(
  spark: SparkSession,
  query: string,
  writing: Writing & Layout,
): Promise<number> {
  const { table, columns, partitionBy = [], description, current } = writing;
  const properties = Object.entries(current?.properties ?? {}).filter(
    ([key]) => !NOT_CARRIED_OVER.test(key),
  );
  const isMapped = (current?.columnMapping ?? 'none') !== 'none';
  if (isMapped || columns.some((column) => NEEDS_MAPPING.test(column.name))) {
    properties.push(['delta.columnMapping.mode', 'name']);
  }
  const settings = properties.map(([key, value]) => `${text(key)} = ${text(value)}`);
  const clauses = [
    `CREATE OR REPLACE TABLE ${tableAt(table.folder)} USING delta`,
    partitionBy.length > 0 && `PARTITIONED BY (${partitionBy.map(name).join(', ')})`,
    description !== undefined && `COMMENT ${text(description)}`,
    settings.length > 0 && `TBLPROPERTIES (${settings.join(', ')})`,
    `AS ${query}`,
  ];
  return commit(spark, clauses.filter(Boolean).join(' '), writing);
}

/** Replaces only the partitions that a query has rows for. Its columns must be the table's. */
export async function replacePartitions(
  spark: SparkSession,
  query: string,
  writing: Writing,
): Promise<number> {
  await spark.set({ 'spark.sql.sources.partitionOverwriteMode': 'dynamic' });
  return commit(spark, `INSERT OVERWRITE ${tableAt(writing.table.folder)} ${query}`, writing);
}

/** Adds a query's rows. Its columns must be the table's. */
export function appendRows(spark: SparkSession, query: string, writing: Writing): Promise<number> {
  return commit(spark, `INSERT INTO ${tableAt(writing.table.folder)} ${query}`, writing);
}
