import { MedallionError } from '../core/errors.ts';
import { findColumn } from '../lakehouse/columns.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from './column-kinds.ts';

/** Names every column that is missing or has become another kind of type. */
export function checkSignature(needed: Column[], columns: Column[]): void {
  const faults = needed.flatMap((input) => {
    const found = findColumn(input.name, columns);
    if (!found) return [`"${input.name}" is missing`];
    return kindOf(found) === kindOf(input)
      ? []
      : [`"${input.name}" is ${found.type} but was ${input.type} in training`];
  });
  if (faults.length === 0) return;
  throw new MedallionError(
    'data',
    `These rows do not fit the model: ${faults.join('; ')}. Restore the columns, or train it again.`,
  );
}
