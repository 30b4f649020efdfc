import { existsSync } from 'node:fs';
import type { Session } from '../duckdb.ts';
import { fileCache } from '../storage/cache/file-cache.ts';
import type { ObjectStorage } from '../storage/objects/object-storage.ts';
import { planExcerpt, writeExcerpt } from '../storage/parquet/excerpt.ts';
import { FILE, GROUP, readFooter, type ReadBytes } from '../storage/parquet/layout.ts';
import type { Struct } from '../storage/parquet/thrift.ts';
import type { AddFile } from './actions.ts';
import { storedFile } from './file-paths.ts';

/** Looking into a file this small would cost more than fetching it. */
const SMALL_FILE_BYTES = 2 ** 17;

/** A data file never changes, and later snapshots of a kept table hold the same objects. */
const footers = new WeakMap<AddFile, Struct>();
const counts = new WeakMap<AddFile, number>();

/** Counts a file's rows, deleted ones too, from its footer. Undefined if that cannot be read. */
export async function rowsInFooter(
  session: Session,
  storage: ObjectStorage,
  file: AddFile,
): Promise<number | undefined> {
  try {
    const rows =
      counts.get(file) ??
      (await readFooter(reader(session, storage, file), file.size)).number(FILE.rows);
    counts.set(file, rows);
    return rows;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/**
 * A copy of just the part of a file that holds the rows `from` up to `to`. Undefined where the
 * whole file is at hand, or is small, or is too odd to cut.
 */
export async function fetchRows(
  session: Session,
  storage: ObjectStorage,
  file: AddFile,
  { from, to }: { from: number; to: number },
): Promise<{ copy: string; firstRow: number } | undefined> {
  const stored = storedFile(file);
  if (file.size < SMALL_FILE_BYTES || existsSync(storage.copyOf(stored))) return undefined;
  try {
    const read = reader(session, storage, file);
    const footer = footers.get(file) ?? (await readFooter(read, file.size));
    footers.set(file, footer);
    const excerpt = planExcerpt(footer, from, to);
    const { firstRow, groups } = excerpt;
    const rows = groups.reduce((sum, group) => sum + group.rows, 0);
    if (groups.length === 0 || rows === rowsOf(footer)) return undefined;

    const cache = fileCache();
    const copy = storage.copyOf(stored, `${rows} rows from ${firstRow}`);
    session.keep(cache.pin([{ copy, bytes: 0 }]));
    await cache.fill(copy, (draft) => writeExcerpt(read, footer, excerpt, draft));
    return { copy, firstRow };
  } catch (error) {
    // DuckDB is the judge of a file that makes no sense here, and gets it whole.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

function rowsOf(footer: Struct): number {
  return footer.structs(FILE.groups).reduce((sum, group) => sum + group.number(GROUP.rows), 0);
}

function reader(session: Session, storage: ObjectStorage, file: AddFile): ReadBytes {
  return (offset, length) => storage.read(storedFile(file).path, offset, length, session.signal);
}
