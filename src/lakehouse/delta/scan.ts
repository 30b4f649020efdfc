import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import type { Session } from '../duckdb.ts';
import type { AddFile } from './actions.ts';
import { storagePath } from './file-paths.ts';
import { fileRuns } from './file-runs.ts';
import { selectRun } from './select-run.ts';
import { filesThatMayMatch, type ColumnPredicate } from './skipping.ts';
import type { Snapshot } from './snapshot.ts';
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
  const selects: string[] = [];
  let firstFile = 0;
  for (const run of await fileRuns(session, snapshot, wanted)) {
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
