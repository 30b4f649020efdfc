import { randomUUID } from 'node:crypto';
import { readdir, rm } from 'node:fs/promises';
import path from 'node:path';
import { MedallionError } from '../../core/errors.ts';
import { quoteName, quoteText } from '../../core/sql-text.ts';
import { isFrugal } from '../database-memory.ts';
import type { Session } from '../duckdb.ts';
import { inParallel } from '../storage/in-parallel.ts';
import { ObjectStorage } from '../storage/objects/object-storage.ts';
import type { Storage } from '../storage/storage.ts';
import type { AddFile } from './actions.ts';
import { storedFile } from './file-paths.ts';
import { partitionTextSql } from './partition-values.ts';
import type { Field } from './schema.ts';
import { sealFile } from './seals.ts';
import { statisticsJson, type WrittenColumn } from './statistics.ts';

/** DuckDB's own row group, made shorter for wide tables since each thread holds one in memory. */
const ROW_GROUP = { mostRows: 122_880, fewestRows: 8192, mostCells: 8_000_000 };
/** The least that DuckDB writes as a row group. */
const FRUGAL_ROWS = 2048;
/** A preview fetches a whole row group. */
const MOST_REMOTE_ROWS = 32_768;
const MOST_OPEN_FILES = 800;
/** DuckDB's own number of rows that a thread gathers before it hands them out to partitions. */
const MAX_GATHERED_ROWS = 524_288;
/**
 * A thread's memory for each cell that it holds. A cell is about 8 bytes, and the query that makes
 * the rows needs most of the memory. A row group is held twice, as it is and encoded.
 */
const BYTES_PER_CELL = { gathered: 16, inRowGroup: 48 };
const INDEXED_COLUMNS = 32;
const CODECS = new Set(['uncompressed', 'snappy', 'gzip', 'zstd', 'lz4_raw']);

export interface FileLayout {
  schema: Field[];
  partitions: Field[];
  properties: Record<string, string>;
}

export interface WrittenFiles {
  files: AddFile[];
  rows: number;
  columnsWithNulls: Set<string>;
}

type Entries<Value> = { key: string; value: Value }[];

/** A row of COPY's RETURN_STATS. */
interface CopiedFile {
  filename: string;
  count: bigint;
  file_size_bytes: bigint;
  column_statistics: Entries<Entries<string>>;
  partition_keys: Entries<string | null> | null;
}

/**
 * Writes a relation that already has the schema's types. The files lie flat in the table's folder:
 * only the log says what partition each is in, so no value has to survive as a folder name.
 */
export async function writeDataFiles(
  session: Session,
  storage: Storage,
  relation: string,
  layout: FileLayout,
): Promise<WrittenFiles> {
  const prefix = `part-${randomUUID()}`;
  await storage.prepare('.');
  const held = rowsHeld(session, storage, layout.schema.length);
  // With more partitions than open files, each partition would be cut into many small files.
  await session.run(`
    SET partitioned_write_max_open_files = ${MOST_OPEN_FILES};
    SET partitioned_write_flush_threshold = ${held.gathered}`);
  try {
    const copy = copySql(storage, relation, layout, { prefix, rowGroup: held.rowGroup });
    const copied = await session.rows<CopiedFile>(copy);
    const written: WrittenFiles = { files: [], rows: 0, columnsWithNulls: new Set() };
    for (const file of copied.sort(byPartition)) {
      written.files.push(describeFile(file, layout, written.columnsWithNulls));
      written.rows += Number(file.count);
    }
    await inParallel(written.files, (file) => sealFile(storage, file));
    await storage.persist(session, written.files.map(storedFile));
    return written;
  } catch (error) {
    const drafts = (await readdir(storage.locate('.'))).filter((name) => name.includes(prefix));
    for (const name of drafts) await rm(storage.locate(name), { force: true });
    await discardFiles(storage, drafts);
    throw error;
  }
}

/** Never fails: what stays is litter for a vacuum, and the failure that led here matters more. */
export async function discardFiles(storage: Storage, paths: readonly string[]): Promise<void> {
  await inParallel(paths, (file) => storage.remove(file)).catch(() => undefined);
}

/** How many rows each thread holds in memory while it writes. */
function rowsHeld({ allowance }: Session, storage: Storage, columns: number) {
  // Long texts make a row far larger than its number of cells suggests.
  if (isFrugal()) return { rowGroup: FRUGAL_ROWS, gathered: ROW_GROUP.fewestRows };
  const bytes = allowance.bytes / allowance.threads;
  const rowsOf = (cells: number, most: number): number =>
    Math.min(most, Math.max(ROW_GROUP.fewestRows, Math.floor(cells / columns)));
  const mostRows = storage instanceof ObjectStorage ? MOST_REMOTE_ROWS : ROW_GROUP.mostRows;
  return {
    rowGroup: rowsOf(Math.min(ROW_GROUP.mostCells, bytes / BYTES_PER_CELL.inRowGroup), mostRows),
    gathered: rowsOf(bytes / BYTES_PER_CELL.gathered, MAX_GATHERED_ROWS),
  };
}

function copySql(
  storage: Storage,
  relation: string,
  { partitions, properties }: FileLayout,
  { prefix, rowGroup }: { prefix: string; rowGroup: number },
): string {
  const asked = properties['delta.parquet.compression.codec']?.toLowerCase() ?? '';
  const options = [
    'FORMAT parquet',
    'RETURN_STATS',
    // Snappy writes and reads faster than zstd, and a local disk is seldom the limit.
    `COMPRESSION '${CODECS.has(asked) ? asked : 'snappy'}'`,
    `ROW_GROUP_SIZE ${rowGroup}`,
  ].join(', ');
  if (partitions.length === 0) {
    return `COPY (${relation}) TO ${quoteText(storage.locate(`${prefix}.parquet`))} (${options})`;
  }

  const texts = partitions.map((field) => `${partitionTextSql(field)} AS ${quoteName(field.name)}`);
  return `COPY (SELECT * REPLACE (${texts.join(', ')}) FROM (${relation}))
    TO ${quoteText(storage.locate('.'))} (${options},
      PARTITION_BY (${partitions.map(({ name }) => quoteName(name)).join(', ')}),
      HIVE_FILE_PATTERN false, FILENAME_PATTERN '${prefix}-{i}', OVERWRITE_OR_IGNORE)`;
}

function byPartition(a: CopiedFile, b: CopiedFile): number {
  const label = (file: CopiedFile): string => JSON.stringify(file.partition_keys) + file.filename;
  return label(a).localeCompare(label(b), 'en', { numeric: true });
}

function describeFile(file: CopiedFile, layout: FileLayout, withNulls: Set<string>): AddFile {
  const partitionValues = toRecord(file.partition_keys ?? []);
  for (const [name, value] of Object.entries(partitionValues)) {
    if (value === null) withNulls.add(name);
    if (value !== '') continue;
    throw new MedallionError(
      'data',
      `The partition column "${name}" holds an empty text, which Delta would read back as null. ` +
        `Give those rows a value, or make them null with nullif(${quoteName(name)}, '').`,
    );
  }

  const reported = new Map(file.column_statistics.map(({ key, value }) => [key, value]));
  const columns = layout.schema.flatMap((field): [Field, WrittenColumn][] => {
    const entries = reported.get(quoteName(field.name));
    return entries ? [[field, toRecord(entries)]] : [];
  });
  for (const [{ name }, written] of columns) if (written.null_count !== '0') withNulls.add(name);
  const indexed = Number(layout.properties['delta.dataSkippingNumIndexedCols'] ?? INDEXED_COLUMNS);

  return {
    path: path.basename(file.filename),
    partitionValues,
    size: Number(file.file_size_bytes),
    modificationTime: Date.now(),
    dataChange: true,
    stats: statisticsJson(Number(file.count), indexed < 0 ? columns : columns.slice(0, indexed)),
  };
}

function toRecord<Value>(entries: Entries<Value>): Record<string, Value> {
  return Object.fromEntries(entries.map(({ key, value }) => [key, value]));
}
