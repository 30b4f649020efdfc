import { MedallionError } from '../core/errors.ts';
import { joinPlace } from '../core/object-address.ts';
import { DeltaTable, type Snapshot } from './delta/table.ts';
import type { Session } from './duckdb.ts';
import { lastChange } from './last-change.ts';

/**
 * Delta tables inside a table's folder, which other readers pass over for their leading "_". Each
 * build's note holds the version of each that belongs to it.
 */
export const SIDE_TABLES = {
  /** The rows that expectations dropped. */
  dropped: { folder: '_dropped', noted: 'dropped_version' },
  /** A source's rows as they were loaded, before any key or expectation. */
  raw: { folder: '_raw', noted: 'raw_version' },
} as const;

type Side = keyof typeof SIDE_TABLES;

export function isSideFolder(name: string): boolean {
  return Object.values(SIDE_TABLES).some(({ folder }) => folder === name);
}

export function sideTable(owner: DeltaTable, side: Side): DeltaTable {
  return new DeltaTable(joinPlace(owner.folder, SIDE_TABLES[side].folder));
}

export async function sideVersion(owner: Snapshot, side: Side): Promise<number | undefined> {
  const version = (await lastChange(owner)).note?.[SIDE_TABLES[side].noted];
  return typeof version === 'number' ? version : undefined;
}

/** The rows dropped by the build that made this version of a table. */
export async function droppedRowsSnapshot(
  session: Session,
  { name, table, snapshot }: { name: string; table: DeltaTable; snapshot: Snapshot },
): Promise<Snapshot> {
  const version = await sideVersion(snapshot, 'dropped');
  if (version !== undefined) return sideTable(table, 'dropped').snapshot(session, { version });
  throw new MedallionError(
    'not-found',
    `Version ${snapshot.version} of ${name} has no dropped rows. ` +
      'They are kept by a build with an expectation that says on_fail: drop.',
  );
}
