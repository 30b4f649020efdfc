import { quoteText } from '../../../core/sql-text.ts';
import { scanSql } from '../../delta/scan.ts';
import { filesThatMayMatch } from '../../delta/skipping.ts';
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
  const named = { column: FILE_COLUMN, op: 'in', values: namesOf(sources) } as const;
  const files = filesThatMayMatch(base, base.files, [named]);
  const rows = await scanSql(session, base, { files, positions: true });
  const found = await session.rows<{ file: bigint }>(
    `SELECT DISTINCT __file AS file FROM (${rows}) WHERE ${cameFrom(sources)}`,
  );
  const indexes = new Set(found.map(({ file }) => Number(file)));
  return files.filter((_, index) => indexes.has(index));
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
export function cameFrom(sources: LoadedFile[]): string {
  const names = namesOf(sources).map(quoteText);
  return `list_contains([${names.join(', ')}]::VARCHAR[], ${FILE_COLUMN})`;
}

function namesOf(sources: LoadedFile[]): string[] {
  return sources.flatMap(({ name, members }) => members ?? name);
}
