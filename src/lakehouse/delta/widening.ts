import { decimalOf, type DeltaType, type Field } from './schema.ts';

export const INTEGER_TYPES = ['byte', 'short', 'integer', 'long'];
const INTEGER_DIGITS: Record<string, number> = { byte: 3, short: 5, integer: 10, long: 19 };

export interface TypeChange {
  fromType: DeltaType;
  toType: DeltaType;
}

export function typeChangesOf(field: Field): TypeChange[] {
  return (field.metadata?.['delta.typeChanges'] as TypeChange[] | undefined) ?? [];
}

/**
 * The changes that a table may have been through. Spark also widens an integer to a decimal with
 * just the digits that it needs, such as a byte to decimal(4,1), though the protocol asks for more.
 */
export function isReadableChange(from: DeltaType, to: DeltaType): boolean {
  const digits = typeof from === 'string' ? INTEGER_DIGITS[from] : undefined;
  return isWidening(from, to) || (digits !== undefined && isWidening(`decimal(${digits},0)`, to));
}

/** The changes of type that the protocol allows, all of which keep every value. */
export function isWidening(from: DeltaType, to: DeltaType): boolean {
  if (typeof from !== 'string' || typeof to !== 'string') return false;
  const integerRank = INTEGER_TYPES.indexOf(from);
  const wide = decimalOf(to);
  if (wide) {
    const narrow =
      integerRank >= 0 ? { precision: from === 'long' ? 20 : 10, scale: 0 } : decimalOf(from);
    if (!narrow) return false;
    const addedScale = wide.scale - narrow.scale;
    return addedScale >= 0 && wide.precision - narrow.precision >= addedScale;
  }
  if (integerRank >= 0) {
    return to === 'double' ? from !== 'long' : INTEGER_TYPES.indexOf(to) > integerRank;
  }
  return (from === 'float' && to === 'double') || (from === 'date' && to === 'timestamp_ntz');
}
