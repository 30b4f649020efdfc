/**
 * A commit cannot be edited, and its note holds names and hashes of the queries that use them. So
 * that a rename leaves its readers up to date, it records with each of them which value now stands
 * for which: a rewritten query for the one that was hashed, and an old note for its new wording.
 */
import { digestOf } from '../core/digest.ts';
import type { DeltaTable } from './delta/table.ts';
import { SidecarFiles } from './sidecar-files.ts';

const amendmentsOf = <Value>(table: DeltaTable) => new SidecarFiles<Value>(table, 'amendments');

/** What a value stands for in this table, which is itself unless a rename has said otherwise. */
export async function amended<Value>(table: DeltaTable, value: Value): Promise<Value> {
  return (await amendmentsOf<Value>(table).read(digestOf(value))) ?? value;
}

export function amend<Value>(table: DeltaTable, value: Value, standsFor: Value): Promise<void> {
  return amendmentsOf<Value>(table).replace(digestOf(value), standsFor);
}
