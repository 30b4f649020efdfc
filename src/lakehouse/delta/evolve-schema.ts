import { MedallionError } from '../../core/errors.ts';
import { findField, sqlType, type Field } from './schema.ts';
import { isWidening } from './widening.ts';

function isSame(a: Field, b: Field): boolean {
  return a.name === b.name && sqlType(a.type) === sqlType(b.type);
}

/** Gives incoming columns the table's spelling, and its type where that keeps every value. */
export function conformSchema(incoming: Field[], table: Field[]): Field[] {
  return incoming.map((field) => {
    const held = findField(table, field.name);
    if (!held) return field;
    return {
      ...field,
      name: held.name,
      type: isWidening(field.type, held.type) ? held.type : field.type,
    };
  });
}

/** The table's columns, then the new ones. A column that both have must be the same in both. */
export function mergeSchema(table: Field[], incoming: Field[]): Field[] {
  const added = incoming.filter((field) => {
    const held = findField(table, field.name);
    if (!held || isSame(held, field)) return !held;
    throw new MedallionError(
      'data',
      `The new rows have "${field.name}" as ${sqlType(field.type)}, but the table has ` +
        `"${held.name}" as ${sqlType(held.type)}. Cast the column to match, or overwrite the table.`,
    );
  });
  return [...table, ...added];
}

/** The incoming columns, of which the unchanged keep their comments and NOT NULL. */
export function replaceSchema(table: Field[], incoming: Field[]): Field[] {
  return incoming.map((field) => table.find((held) => isSame(held, field)) ?? field);
}

export function checkNotNull(table: Field[], incoming: Field[], withNulls: Set<string>): void {
  for (const { name, nullable } of table) {
    if (nullable || (findField(incoming, name) && !withNulls.has(name))) continue;
    throw new MedallionError(
      'data',
      `The table's column "${name}" is NOT NULL, but some of the new rows have no value for it. ` +
        'Fill them in or filter them out.',
    );
  }
}
