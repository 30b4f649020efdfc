import { quoteName, quoteText } from '../../core/sql-text.ts';
import { fieldsWithin, sqlType, type DeltaType, type Field, type Spelling } from './schema.ts';
import { typeChangesOf } from './widening.ts';

const UNMARKED_SHREDDING =
  'Medallion cannot read variantShredding in files that lack the Parquet VARIANT type. ' +
  'Rewrite the table with a newer writer.';

/** SQL that turns a column as the data files hold it into what the schema says it is. */
export function columnSql(stored: string, field: Field, spelling: Spelling): string {
  const value = valueSql(stored, field.type, spelling, 0);
  // DuckDB would narrow a filter's constant to an old file's type, so that 1.1 as a double equals
  // 1.1 as a float. Passing through a list keeps the comparison in the wide type.
  const widened = fieldsWithin([field]).some((inner) => typeChangesOf(inner).length > 0);
  return widened ? `[${value}][1]` : value;
}

function valueSql(stored: string, type: DeltaType, spelling: Spelling, depth: number): string {
  if (sqlType(type, spelling) === sqlType(type)) return stored;
  if (typeof type === 'string') return variantAsJson(stored);

  const inner = (value: string, innerType: DeltaType): string =>
    valueSql(value, innerType, spelling, depth + 1);
  const item = `item${depth}`;
  switch (type.type) {
    case 'array':
      return `list_transform(${stored}, lambda ${item}: ${inner(item, type.elementType)})`;
    case 'map': {
      const key = inner(`struct_extract(${item}, 'key')`, type.keyType);
      const value = inner(`struct_extract(${item}, 'value')`, type.valueType);
      const entry = `lambda ${item}: {'key': ${key}, 'value': ${value}}`;
      return `map_from_entries(list_transform(map_entries(${stored}), ${entry}))`;
    }
    case 'struct': {
      const members = type.fields.map(
        (field, index) =>
          `${quoteName(field.name)} := ${inner(`struct_extract_at(${stored}, ${index + 1})`, field.type)}`,
      );
      return `CASE WHEN ${stored} IS NOT NULL THEN struct_pack(${members.join(', ')}) END`;
    }
  }
}

/**
 * DuckDB decodes the variants that Parquet marks as such. Writers older than that mark store a
 * plain struct of two byte strings, which arrives here as an object still to be decoded.
 */
function variantAsJson(stored: string): string {
  const member = (name: string): string => `variant_extract(${stored}, '${name}')`;
  const shape = `variant_typeof(${stored})`;
  return `CASE
    WHEN ${stored} IS NULL THEN NULL
    WHEN variant_typeof(${member('metadata')}) IS DISTINCT FROM 'BLOB' THEN ${stored}::JSON
    WHEN ${shape} IN ('OBJECT(metadata, value)', 'OBJECT(value, metadata)')
      THEN variant_bytes_to_variant(${member('metadata')}::BLOB || ${member('value')}::BLOB)::JSON
    WHEN contains(${shape}, 'typed_value')
      THEN error(${quoteText(UNMARKED_SHREDDING)})
    ELSE ${stored}::JSON END`;
}
