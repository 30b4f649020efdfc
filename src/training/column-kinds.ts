import { isNumeric } from '../protocol/column-types.ts';
import type { Column } from '../protocol/tables.ts';

/** Types of one kind are encoded alike, so a model accepts any of them in place of another. */
export type ColumnKind = 'number' | 'boolean' | 'text' | 'date' | 'timestamp';

/** Undefined for what no model can learn from, such as a list or a blob. */
export function kindOf(column: Column): ColumnKind | undefined {
  const { type } = column;
  if (isNumeric(column)) return 'number';
  if (type === 'BOOLEAN') return 'boolean';
  if (type === 'DATE') return 'date';
  if (/^TIMESTAMP[A-Z_ ]*$/.test(type)) return 'timestamp';
  return /^(VARCHAR|UUID|ENUM\(.*\))$/s.test(type) ? 'text' : undefined;
}
