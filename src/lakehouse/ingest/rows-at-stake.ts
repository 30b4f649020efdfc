/** Counting and naming the rows that a change would lose, for the message that stops it. */
import { counted } from '../../protocol/views-format.ts';
import type { Session } from '../duckdb.ts';
import { FILE_COLUMN } from './plan/column-names.ts';

const MAX_FILES_NAMED = 3;

/** Such as "5 rows from a.csv (3) and b.csv (2)". Undefined if no row meets the condition. */
export async function rowsAtStake(
  session: Session,
  rows: string,
  condition: string,
): Promise<string | undefined> {
  const counts = await session.rows<{ file: string | null; rows: number }>(
    `SELECT source.${FILE_COLUMN} AS file, count(*)::DOUBLE AS rows FROM (${rows}) AS source
     WHERE ${condition} GROUP BY 1 ORDER BY 1`,
  );
  if (counts.length === 0) return undefined;
  const total = counts.reduce((sum, it) => sum + it.rows, 0);
  const origins = counts.map(
    (it) => (it.file ?? 'another writer') + (counts.length > 1 ? ` (${it.rows})` : ''),
  );
  return `${counted(total, 'row')} from ${firstFew(origins)}`;
}

export function noLongerThere(files: { name: string }[]): string {
  const names = firstFew(files.map(({ name }) => name));
  return `${names}, which ${files.length > 1 ? 'are' : 'is'} no longer there`;
}

export function firstFew(names: string[], max = MAX_FILES_NAMED): string {
  const more = names.length > max ? ` and ${names.length - max} more` : '';
  return names.slice(0, max).join(', ') + more;
}
