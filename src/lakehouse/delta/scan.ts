import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import type { Session } from '../duckdb.ts';
import { inParallel } from '../storage/in-parallel.ts';
import { ObjectStorage } from '../storage/objects/object-storage.ts';
import type { AddFile } from './actions.ts';
import { storagePath, storedFile } from './file-paths.ts';
import { fileRuns } from './file-runs.ts';
import type { Locate } from './footers.ts';
import { damagedTable } from './log-files.ts';
import { rowsInFooter } from './remote-files.ts';
import { brokenFile } from './seals.ts';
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
  /** Local files that hold a part of a data file, and are read in its place. */
  excerpts?: ReadonlyMap<AddFile, string>;
}

/** A SELECT of the snapshot's rows, always in the same order. It holds for as long as the session. */
export async function scanSql(
  session: Session,
  snapshot: Snapshot,
  { skip = [], files = snapshot.files, positions = false, excerpts }: ScanOptions = {},
): Promise<string> {
  const wanted = filesThatMayMatch(snapshot, files, skip);
  if (wanted.length === 0) {
    const columns = [...snapshot.columns, ...(positions ? POSITION_COLUMNS : [])];
    const nulls = columns.map(({ name, type }) => `NULL::${type} AS ${quoteName(name)}`);
    return `SELECT ${nulls.join(', ')} WHERE false`;
  }
  const locate = await fetchFiles(session, snapshot, wanted, excerpts);
  const selects: string[] = [];
  let firstFile = 0;
  for (const run of await fileRuns(session, snapshot, wanted, locate)) {
    const extra = [
      `stored.file_index::BIGINT + ${firstFile} AS __file`,
      'stored.file_row_number AS __row',
    ];
    selects.push(await selectRun(snapshot, run, locate, positions ? extra : []));
    firstFile += run.files.length;
  }
  const union = selects.join(' UNION ALL ');
  return selects.length === 1 ? union : `SELECT * FROM (${union})`;
}

/** Reads data files only where the log has no count. */
export async function countRows(session: Session, snapshot: Snapshot): Promise<number> {
  const counts = snapshot.files.map(liveRows);
  const unlogged = snapshot.files.filter((_, index) => counts[index] === undefined);
  const found = await inParallel(unlogged, (file) => knownRows(session, snapshot, file));
  const counted = [...counts, ...found].reduce<number>((sum, rows = 0) => sum + rows, 0);
  const uncounted = unlogged.filter((_, index) => found[index] === undefined);
  if (uncounted.length === 0) return counted;
  const rest = await scanSql(session, snapshot, { files: uncounted });
  const { rows } = await session.row<{ rows: bigint }>(`SELECT count(*) AS rows FROM (${rest})`);
  return counted + Number(rows);
}

/** A file's live rows, if that is known without fetching or scanning it. */
export async function knownRows(
  session: Session,
  { storage }: Snapshot,
  file: AddFile,
): Promise<number | undefined> {
  const logged = liveRows(file);
  if (logged !== undefined || !(storage instanceof ObjectStorage)) return logged;
  const rows = await rowsInFooter(session, storage, file);
  return rows === undefined ? undefined : rows - (file.deletionVector?.cardinality ?? 0);
}

export async function requireFiles(snapshot: Snapshot, files: AddFile[]): Promise<void> {
  await inParallel(files, async (file) => {
    if (!(await snapshot.storage.info(storagePath(file.path)))) throw goneFile(snapshot, file);
  });
}

export async function refuseDamaged(
  snapshot: Snapshot,
  files: AddFile[],
  options: Parameters<typeof brokenFile>[2],
): Promise<void> {
  const broken = await brokenFile(snapshot, files, options);
  if (!broken) return;
  throw damagedTable(snapshot.storage, `${storagePath(broken.path)} is not as it was written`);
}

async function fetchFiles(
  session: Session,
  snapshot: Snapshot,
  files: AddFile[],
  excerpts: ScanOptions['excerpts'],
): Promise<Locate> {
  const whole = files.filter((file) => !excerpts?.has(file));
  const found = await snapshot.storage.fetch(session, whole.map(storedFile));
  await refuseDamaged(
    snapshot,
    whole.filter((_, index) => found[index]),
    { signal: session.signal },
  );
  const locations = new Map(whole.map((file, index) => [file, found[index]]));
  return (file) => {
    const location = excerpts?.get(file) ?? locations.get(file);
    if (location === undefined) throw goneFile(snapshot, file);
    return location;
  };
}

function goneFile({ storage, version }: Snapshot, file: AddFile): MedallionError {
  return new MedallionError(
    'data',
    `Version ${version} of the table at ${storage.root} cannot be read: ${storagePath(file.path)} ` +
      'was vacuumed or deleted. Choose a later version, or build the table again.',
  );
}
