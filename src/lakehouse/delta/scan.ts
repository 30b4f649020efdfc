import { MedallionError } from '../../core/errors.ts';
import { quoteName, quoteText } from '../../core/sql-text.ts';
import type { Session } from '../duckdb.ts';
import type { AddFile } from './actions.ts';
import { columnSql } from './column-sql.ts';
import { runsByFieldId, type FileRun } from './field-ids.ts';
import { fileListSql, storagePath } from './file-paths.ts';
import { partitionColumnSql, partitionValue } from './partition-values.ts';
import { liveRowCondition } from './row-mask.ts';
import { sqlType, type Spelling } from './schema.ts';
import { filesThatMayMatch, type ColumnPredicate } from './skipping.ts';
import { physicalName, type Snapshot } from './snapshot.ts';
import { liveRows } from './statistics.ts';

export type { ColumnPredicate } from './skipping.ts';

const POSITION_COLUMNS = ['__file', '__row'].map((name) => ({ name, type: 'BIGINT' }));

export interface ScanOptions {
  /** Leaves out files in which no row meets all of these. The caller still filters the rows. */
  skip?: readonly ColumnPredicate[];
  /** Reads only these of the snapshot's files. */
  files?: AddFile[];
  /** Adds two last columns that order the rows: `__file` among those read, and `__row` in it. */
  positions?: boolean;
}

/** A SELECT of the snapshot's rows, always in the same order. */
export async function scanSql(
  session: Session,
  snapshot: Snapshot,
  { skip = [], files = snapshot.files, positions = false }: ScanOptions = {},
): Promise<string> {
  const wanted = filesThatMayMatch(snapshot, files, skip);
  if (wanted.length === 0) {
    const columns = [...snapshot.columns, ...(positions ? POSITION_COLUMNS : [])];
    const nulls = columns.map(({ name, type }) => `NULL::${type} AS ${quoteName(name)}`);
    return `SELECT ${nulls.join(', ')} WHERE false`;
  }
  await requireFiles(snapshot, wanted);
  const runs: FileRun[] =
    snapshot.columnMapping === 'id'
      ? await runsByFieldId(session, snapshot, wanted)
      : [{ files: wanted, nameOf: (field) => physicalName(snapshot, field) }];
  const selects: string[] = [];
  let firstFile = 0;
  for (const run of runs) {
    const extra = [
      `stored.file_index::BIGINT + ${firstFile} AS __file`,
      'stored.file_row_number AS __row',
    ];
    selects.push(await selectRun(snapshot, run, positions ? extra : []));
    firstFile += run.files.length;
  }
  const union = selects.join(' UNION ALL ');
  return selects.length === 1 ? union : `SELECT * FROM (${union})`;
}

/** Reads data files only where the log has no count. */
export async function countRows(session: Session, snapshot: Snapshot): Promise<number> {
  let counted = 0;
  const uncounted: AddFile[] = [];
  for (const file of snapshot.files) {
    const rows = liveRows(file);
    if (rows === undefined) uncounted.push(file);
    else counted += rows;
  }
  if (uncounted.length === 0) return counted;
  const rest = await scanSql(session, snapshot, { files: uncounted });
  const { rows } = await session.row<{ rows: bigint }>(`SELECT count(*) AS rows FROM (${rest})`);
  return counted + Number(rows);
}

export async function requireFiles(
  { storage, version }: Snapshot,
  files: AddFile[],
): Promise<void> {
  for (const file of files) {
    const path = storagePath(file.path);
    if (await storage.info(path)) continue;
    throw new MedallionError(
      'data',
      `Version ${version} of the table at ${storage.root} cannot be read: ${path} was vacuumed ` +
        'or deleted. Choose a later version, or build the table again.',
    );
  }
}

/**
 * Giving DuckDB the schema makes it fill in absent columns and cast old types file by file. Columns
 * are read as c0, c1…, so that none can shadow `file_index` or `file_row_number`.
 */
async function selectRun(
  snapshot: Snapshot,
  { files, nameOf }: FileRun,
  extra: string[],
): Promise<string> {
  const spelling: Spelling = { nameOf, variant: 'VARIANT' };
  const reads: string[] = [];
  const read = (name: string, type: string): string => {
    const alias = `c${reads.length}`;
    reads.push(
      `${quoteText(name)}: {name: '${alias}', type: ${quoteText(type)}, default_value: NULL}`,
    );
    return `stored.${alias}`;
  };

  const outputs = snapshot.schema.map((field) => {
    const value = snapshot.partitionColumns.includes(field.name)
      ? partitionColumnSql(
          field,
          files.map((file) => partitionValue(file, physicalName(snapshot, field))),
        )
      : columnSql(read(nameOf(field), sqlType(field.type, spelling)), field, spelling);
    return `${value} AS ${quoteName(field.name)}`;
  });
  if (reads.length === 0) read('absent field', 'INTEGER');

  const paths = files.map((file) => storagePath(file.path));
  const live = await liveRowCondition(snapshot.storage, files);
  return (
    `SELECT ${[...outputs, ...extra].join(', ')} FROM read_parquet(${fileListSql(snapshot.storage, paths)}, ` +
    `hive_partitioning = false, can_have_nan = true, schema = MAP {${reads.join(', ')}}) stored` +
    (live ? ` WHERE ${live}` : '')
  );
}
