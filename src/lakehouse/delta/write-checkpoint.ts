import { rm, writeFile } from 'node:fs/promises';
import { draftName } from '../../core/drafts.ts';
import { quoteText } from '../../core/sql-text.ts';
import type { Session } from '../duckdb.ts';
import type { Action } from './actions.ts';
import { CHECKPOINT_COLUMNS } from './checkpoint-schema.ts';
import { fileListSql } from './file-paths.ts';
import { LAST_CHECKPOINT, LOG_FOLDER, logPath } from './log-files.ts';
import { HOUR_MS, retentionHours } from './retention.ts';
import type { Snapshot } from './snapshot.ts';
import type { DeltaTable } from './table.ts';

const DEFAULT_INTERVAL = 10;
/** DuckDB's own limit on a line of JSON, which it sizes its buffers by. */
const LONGEST_LINE = 2 ** 24;

/** Never fails: the commit stands without a checkpoint, and the next one makes up for it. */
export async function checkpointIfDue(
  session: Session,
  table: DeltaTable,
  version: number,
): Promise<void> {
  try {
    const snapshot = await table.snapshot(session);
    const interval = Number(snapshot.properties['delta.checkpointInterval']) || DEFAULT_INTERVAL;
    if (version > 0 && version % interval === 0) await writeCheckpoint(session, snapshot);
  } catch {
    // Reporting a failure here would make the caller discard files that the table now needs.
  }
}

/** Writes a classic single-file checkpoint, which every reader knows. */
export async function writeCheckpoint(session: Session, snapshot: Snapshot): Promise<void> {
  const { storage, version } = snapshot;
  const lines = checkpointActions(snapshot).map((action) => JSON.stringify(action));
  const longest = lines.reduce((most, line) => Math.max(most, 3 * line.length), LONGEST_LINE);
  const columns = Object.entries(CHECKPOINT_COLUMNS).map(
    ([name, type]) => `${name}: 'STRUCT(${type})'`,
  );
  const draft = `${LOG_FOLDER}/.${draftName('checkpoint')}`;
  const [json, parquet, pointer] = [`${draft}-1.tmp`, `${draft}-2.tmp`, `${draft}-3.tmp`];
  try {
    await storage.prepare(LOG_FOLDER);
    await writeFile(storage.locate(json), lines.join('\n'));
    await session.run(`
      COPY (FROM read_json(${fileListSql([storage.locate(json)])}, format = 'newline_delimited',
        hive_partitioning = false, maximum_object_size = ${longest},
        columns = {${columns.join(', ')}}))
      TO ${quoteText(storage.locate(parquet))} (FORMAT parquet)`);
    await storage.move(parquet, logPath(version, 'checkpoint.parquet'));
    await writeFile(storage.locate(pointer), JSON.stringify({ version, size: lines.length }));
    await storage.move(pointer, LAST_CHECKPOINT);
  } finally {
    for (const file of [json, parquet, pointer]) await rm(storage.locate(file), { force: true });
  }
}

function checkpointActions(snapshot: Snapshot): Action[] {
  const { protocol, metadata, files, state } = snapshot;
  const expiry = Date.now() - retentionHours(snapshot) * HOUR_MS;
  return [
    { protocol },
    { metaData: metadata },
    ...[...state.transactions.values()].map((txn) => ({ txn })),
    ...[...state.domains.values()].map((domainMetadata) => ({ domainMetadata })),
    ...files.map((file) => ({ add: { ...file, dataChange: false } })),
    ...[...state.tombstones.values()]
      .filter((file) => (file.deletionTimestamp ?? 0) > expiry)
      .map((file) => ({ remove: { ...file, dataChange: false } })),
  ];
}
