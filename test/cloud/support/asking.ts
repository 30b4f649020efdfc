import { vi } from 'vitest';
import { silentTask } from '../../../src/core/task.ts';
import { openTables } from '../../../src/engine/open-server.ts';
import { queryRows } from '../../../src/lakehouse/query/rows.ts';
import { askServer } from '../../exchange/support.ts';

export function stubVariables(variables: Record<string, string>) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
}

export const ask = (connection: string, method, params = {}) =>
  askServer({ url: connection }, method, { connection, ...params });

export const children = (connection: string, ...path: string[]) =>
  ask(connection, 'connections/children', { path });

/** As `medallion sql --on` runs it. */
export async function sqlOn(connection: string, query: string, task = {}) {
  const { lakehouse } = openTables(connection, { task: { ...silentTask(), ...task } });
  const batches = await Array.fromAsync(queryRows(lakehouse, query));
  return { columns: batches[0]!.columns, rows: batches.flatMap(({ rows }) => rows) };
}
