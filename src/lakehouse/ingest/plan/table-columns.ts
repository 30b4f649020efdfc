import type { Column } from '../../../protocol/tables.ts';
import { DuckDbError } from '../../duckdb-error.ts';
import type { Session } from '../../duckdb.ts';
import type { FileColumn } from '../load-record.ts';
import { isNested, isNumeric } from '../values/convert.ts';

/** Columns are matched by name in any letter case. The first file's spelling and order win. */
export async function uniteColumns(session: Session, files: FileColumn[][]): Promise<Column[]> {
  const byName = Map.groupBy(files.flat(), ({ name }) => name.toLowerCase());
  const columns: Column[] = [];
  for (const [key, same] of byName) {
    const types = [...new Set(same.flatMap(({ type }) => type ?? []))];
    const type = await commonType(
      session,
      types,
      same.some(({ long }) => long),
    );
    columns.push({ name: same[0]?.name ?? key, type });
  }
  return columns;
}

async function commonType(session: Session, types: string[], long: boolean): Promise<string> {
  if (types.length <= 1) return types[0] ?? 'VARCHAR';
  if (types.every((type) => type === 'DATE' || type === 'TIMESTAMP')) return 'TIMESTAMP';
  if (types.every(isNumeric) && (types.includes('DOUBLE') || types.includes('FLOAT'))) {
    return long ? 'VARCHAR' : 'DOUBLE';
  }
  if (!types.every(isNumeric) && !types.every(isNested)) return 'VARCHAR';
  try {
    const union = types.map((type) => `SELECT NULL::${type}`).join(' UNION ALL ');
    const [united] = await session.columns(union);
    const type = united?.type ?? 'VARCHAR';
    // A list and a struct "unite" as the first of them, to which the other cannot be cast.
    await session.columns(`SELECT ${types.map((from) => `NULL::${from}::${type}`).join(', ')}`);
    return type;
  } catch (error) {
    if (error instanceof DuckDbError) return 'VARCHAR';
    throw error;
  }
}
