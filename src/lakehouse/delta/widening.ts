import { decimalOf, type DeltaType, type Field } from './schema.ts';

export const INTEGER_TYPES = ['byte', 'short', 'integer', 'long'];

export interface TypeChange {
  fromType: DeltaType;
  toType: DeltaType;
}

export function typeChangesOf(field: Field): TypeChange[] {
  return (field.metadata?.['delta.typeChanges'] as TypeChange[] | undefined) ?? [];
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
