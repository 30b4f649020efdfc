import { quoteText } from '../../../core/sql-text.ts';
import { scanSql } from '../../delta/scan.ts';
import type { AddFile, Snapshot } from '../../delta/table.ts';
import type { Session } from '../../duckdb.ts';
import type { LoadedFile } from '../load-record.ts';
import { FILE_COLUMN } from '../plan/column-names.ts';

/** The data files that hold rows of these source files. After compaction they hold others too. */
export async function dataFilesOf(
  session: Session,
  base: Snapshot,
  sources: LoadedFile[],
): Promise<AddFile[]> {
  if (sources.length === 0) return [];
  const rows = await scanSql(session, base, { positions: true });
  const found = await session.rows<{ file: bigint }>(
    `SELECT DISTINCT __file AS file FROM (${rows}) WHERE ${cameFrom(sources)}`,
  );
  const indexes = new Set(found.map(({ file }) => Number(file)));
  return base.files.filter((_, index) => indexes.has(index));
}

/** The rows in `files` that came from anywhere but these source files. */
export async function rowsNotFrom(
  session: Session,
  base: Snapshot,
  files: AddFile[],
  sources: LoadedFile[],
): Promise<string> {
  const rows = await scanSql(session, base, { files });
  return `SELECT * FROM (${rows}) WHERE ${cameFrom(sources)} IS NOT TRUE`;
}

/** A long IN list would be planned as a join, which need not keep the rows' order. */
function cameFrom(sources: LoadedFile[]): string {
  const names = sources.flatMap(({ name, members }) => members ?? name).map(quoteText);
  return `list_contains([${names.join(', ')}]::VARCHAR[], ${FILE_COLUMN})`;
}
