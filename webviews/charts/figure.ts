import { isNumeric } from '../../src/protocol/column-types.ts';
import type { Column } from '../../src/protocol/tables.ts';
import { formatNumber, withMark } from '../../src/protocol/views-format.ts';
import { currentLanguage } from '../../src/protocol/views-language.ts';

/** A single value, to be read at a glance. Only floats are rounded, since all else is exact. */
export function formatFigure(text: string | null, column: Column): string {
  if (text === null) return '–';
  if (!isNumeric(column) || !Number.isFinite(Number(text))) return text;
  if (column.type === 'DOUBLE' || column.type === 'FLOAT') return formatNumber(Number(text));
  return withMark(text).replace(/\d+/, (digits) =>
    BigInt(digits).toLocaleString(currentLanguage().tag),
  );
}
