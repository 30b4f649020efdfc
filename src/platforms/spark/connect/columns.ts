import { MedallionError } from '../../../core/errors.ts';
import { columnsOf, type DeltaType, type Field } from '../../../lakehouse/delta/schema.ts';
import type { Column } from '../../../protocol/tables.ts';
import type { DataType } from './protocol.generated.ts';

/** Where Delta's name for a type is not the protocol's. */
const RENAMED: Record<string, string> = {
  char: 'string',
  varChar: 'string',
  timestampNtz: 'timestamp_ntz',
};

function deltaType(column: string, dataType: DataType = {}): DeltaType {
  const { decimal, array, map, struct } = dataType;
  if (decimal) return `decimal(${decimal.precision ?? 10},${decimal.scale ?? 0})`;
  if (struct) return { type: 'struct', fields: fieldsOf(dataType) };
  if (array) {
    return { type: 'array', elementType: deltaType(column, array.elementType), containsNull: true };
  }
  if (map) {
    const [keyType, valueType] = [deltaType(column, map.keyType), deltaType(column, map.valueType)];
    return { type: 'map', keyType, valueType, valueContainsNull: true };
  }
  const [kind] = Object.keys(dataType);
  if (kind !== undefined && kind !== 'null') return RENAMED[kind] ?? kind;
  throw new MedallionError(
    'sql',
    `"${column}" has a type that a Delta table cannot share with other readers, such as an ` +
      'interval, a vector or a bare NULL. Cast it.',
  );
}

function fieldsOf({ struct }: DataType): Field[] {
  return (struct?.fields ?? []).map(({ name = '', dataType }) => ({
    name,
    type: deltaType(name, dataType),
    nullable: true,
  }));
}

/** The columns that a table of this schema has when Medallion reads it. */
export function columnsOfSchema(schema: DataType): Column[] {
  return columnsOf(fieldsOf(schema));
}
