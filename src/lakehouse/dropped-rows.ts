import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import { DeltaTable, type Snapshot } from './delta/table.ts';
import type { Session } from './duckdb.ts';
import { lastChange } from './last-change.ts';

/** Other Delta readers, and vacuum, pass over a folder whose name starts with "_". */
export function droppedRowsTable(owner: DeltaTable): DeltaTable {
  return new DeltaTable(path.join(owner.folder, '_dropped'));
}

/** The rows dropped by the build that made this version of a table. */
export async function droppedRowsSnapshot(
  session: Session,
  { name, table, snapshot }: { name: string; table: DeltaTable; snapshot: Snapshot },
): Promise<Snapshot> {
  const version = (await lastChange(snapshot)).note?.dropped_version;
  if (typeof version === 'number') return droppedRowsTable(table).snapshot(session, { version });
  throw new MedallionError(
    'not-found',
    `Version ${snapshot.version} of ${name} has no dropped rows. ` +
      'They are kept by a build with an expectation that says on_fail: drop.',
  );
}
