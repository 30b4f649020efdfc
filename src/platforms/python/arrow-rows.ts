import {
  Bool,
  Int64,
  Table,
  Utf8,
  type Vector,
  makeVector,
  tableToIPC,
  vectorFromArray,
} from 'apache-arrow';
import type { Column } from '../../protocol/tables.ts';
import { kindOf } from '../../training/column-kinds.ts';
import type { RawRows, RawValue } from '../../training/outside-model.ts';

/** Columns go by position. Their names only keep them apart and in order. */
function toStream(vectors: Vector[]): Uint8Array {
  const table = new Table(Object.fromEntries(vectors.map((vector, at) => [`c${at}`, vector])));
  return tableToIPC(table, 'stream');
}

export function numbersAsArrow(columns: Float64Array[]): Uint8Array {
  return toStream(columns.map((column) => makeVector(column)));
}

function vectorOf(values: RawValue[], column: Column): Vector {
  const kind = kindOf(column);
  if (kind === 'text') return vectorFromArray(values, new Utf8());
  if (kind === 'boolean') return vectorFromArray(values, new Bool());
  if (values.every((value) => typeof value === 'bigint'))
    return vectorFromArray(values, new Int64());
  const numbers = new Float64Array(values.length);
  values.forEach((value, row) => (numbers[row] = value === null ? NaN : Number(value)));
  return makeVector(numbers);
}

export function rawAsArrow({ columns }: RawRows, inputs: Column[]): Uint8Array {
  return toStream(inputs.map((input, at) => vectorOf(columns[at] ?? [], input)));
}

/** What the worker must know to give each column its type in pandas. */
export function describeInputs(inputs: Column[]): object[] {
  return inputs.map((it) => ({ name: it.name, kind: kindOf(it), whole: it.type.includes('INT') }));
}
