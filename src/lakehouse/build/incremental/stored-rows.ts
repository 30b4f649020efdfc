import { quoteName } from '../../../core/sql-text.ts';
import type { Column } from '../../../protocol/tables.ts';
import { storedColumns } from '../../delta/write.ts';
import { NeedsFullBuild } from './full-build.ts';

/** Delta stores these as another type, from which a cast gives the same value back. */
const REVERSIBLE = /^(U(TINYINT|SMALLINT|INTEGER|BIGINT)|HUGEINT|UUID|TIME|JSON|TIMESTAMP_M?S)$/;

/** Stored rows can be compared with new ones only if storing them lost nothing. */
export function requireStoredExactly(columns: readonly Column[]): void {
  const stored = storedColumns(columns);
  // DuckDB quotes the name of a nested field only where it must.
  const bare = (type = ''): string => type.replaceAll('"', '');
  const altered = columns.find(
    ({ type }, at) => bare(type) !== bare(stored[at]?.type) && !REVERSIBLE.test(type),
  );
  if (!altered) return;
  throw new NeedsFullBuild(`"${altered.name}" is ${altered.type}, which is stored as another type`);
}

/** A select list that gives stored columns the types in which the query made them. */
export function asQueried(columns: readonly Column[]): string {
  return columns
    .map(({ name, type }) => `CAST(${quoteName(name)} AS ${type}) AS ${quoteName(name)}`)
    .join(', ');
}
