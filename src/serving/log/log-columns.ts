import type { Column } from '../../protocol/tables.ts';

/** What follows the key and the prediction in the log. */
export const PROVENANCE: Column[] = [
  { name: 'model_name', type: 'VARCHAR' },
  { name: 'model_version', type: 'BIGINT' },
  { name: 'arm', type: 'VARCHAR' },
  { name: 'ab_test', type: 'VARCHAR' },
  { name: 'served_at', type: 'TIMESTAMP WITH TIME ZONE' },
];

export function isOwnLogColumn(name: string): boolean {
  const own = ['prediction', 'probability', ...PROVENANCE.map((column) => column.name)];
  return own.includes(name.toLowerCase());
}
