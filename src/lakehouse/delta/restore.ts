import { isDeepStrictEqual } from 'node:util';
import type { Session } from '../duckdb.ts';
import type { AddFile, Metadata } from './actions.ts';
import { fileKey } from './file-paths.ts';
import { requireFiles } from './scan.ts';
import type { Snapshot } from './snapshot.ts';
import type { DeltaTable } from './table.ts';
import { conflict, transact } from './transaction.ts';
import { checkWritable } from './writer-features.ts';

/** Commits a new version with the rows, schema and properties of an old one. */
export async function restoreTable(
  session: Session,
  table: DeltaTable,
  version: number,
): Promise<{ version: number }> {
  const past = await table.snapshot(session, { version });
  checkWritable(past, { removesRows: false });
  await requireFiles(past, past.files);
  const restored = await transact(session, table, (current) => {
    if (current?.id !== past.id) throw conflict(table);
    const metadata = restoredMetadata(past, current);
    return {
      operation: 'RESTORE',
      parameters: { version: String(version) },
      add: filesOnlyIn(past, current),
      remove: filesOnlyIn(current, past),
      metadata: isDeepStrictEqual(metadata, current.metadata) ? undefined : metadata,
    };
  });
  return { version: restored };
}

function filesOnlyIn(snapshot: Snapshot, other: Snapshot): AddFile[] {
  return snapshot.files.filter((file) => !other.state.files.has(fileKey(file)));
}

/** In-commit timestamps describe the log, which a restore does not wind back. */
function restoredMetadata(past: Snapshot, current: Snapshot): Metadata {
  const ofTheLog = ([name]: [string, string]): boolean => /^delta\..*inCommitTimestamp/i.test(name);
  const configuration = Object.fromEntries([
    ...Object.entries(past.properties).filter((property) => !ofTheLog(property)),
    ...Object.entries(current.properties).filter(ofTheLog),
  ]);
  return { ...past.metadata, configuration };
}
