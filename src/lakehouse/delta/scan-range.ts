import type { Session } from '../duckdb.ts';
import { inParallel } from '../storage/in-parallel.ts';
import { ObjectStorage } from '../storage/objects/object-storage.ts';
import type { AddFile } from './actions.ts';
import { fetchRows } from './remote-files.ts';
import { knownRows, scanSql } from './scan.ts';
import type { Snapshot } from './snapshot.ts';

export interface RowRange {
  offset: number;
  limit: number;
}

/** The live rows `from` up to `to` of one file. */
interface Share {
  file: AddFile;
  from: number;
  to: number;
}

export function limitSql({ offset, limit }: RowRange): string {
  return `LIMIT ${limit} OFFSET ${offset}`;
}

/**
 * A relation of a range of rows, which opens only the files that hold them, and from object storage
 * fetches only those parts. Past offset 0 it may have the extra columns of `positions`. Undefined
 * where the files' rows are not counted.
 */
export async function rangeSql(
  session: Session,
  snapshot: Snapshot,
  range: RowRange,
): Promise<string | undefined> {
  const shares = await sharesOf(session, snapshot, range);
  if (!shares) return undefined;
  const files = shares.map(({ file }) => file);
  const excerpts = new Map<AddFile, string>();
  let start = shares[0]?.from ?? 0;

  const { storage } = snapshot;
  if (storage instanceof ObjectStorage) {
    await inParallel(shares, async ({ file, from, to }) => {
      // Deleted rows are known by their numbers, so such a file is taken from its first row.
      const deleted = file.deletionVector?.cardinality;
      const rows = deleted === undefined ? { from, to } : { from: 0, to: to + deleted };
      const excerpt = await fetchRows(session, storage, file, rows);
      if (!excerpt) return;
      excerpts.set(file, excerpt.copy);
      if (file === files[0]) start -= excerpt.firstRow;
    });
  }

  // Without deleted rows, a row's number is its place, and DuckDB can jump to its row group.
  const jumps = start > 0 && files.length === 1 && !files[0]?.deletionVector;
  const scan = await scanSql(session, snapshot, { files, excerpts, positions: jumps });
  return jumps
    ? `FROM (${scan}) WHERE __row >= ${start} AND __row < ${start + range.limit}`
    : `FROM (${scan}) ${limitSql({ offset: start, limit: range.limit })}`;
}

async function sharesOf(
  session: Session,
  snapshot: Snapshot,
  { offset, limit }: RowRange,
): Promise<Share[] | undefined> {
  const shares: Share[] = [];
  let passed = 0;
  for (const file of snapshot.files) {
    if (limit === 0 || passed >= offset + limit) break;
    const rows = await knownRows(session, snapshot, file);
    if (rows === undefined) return undefined;
    const [from, to] = [Math.max(0, offset - passed), Math.min(rows, offset + limit - passed)];
    if (from < to) shares.push({ file, from, to });
    passed += rows;
  }
  return shares;
}
