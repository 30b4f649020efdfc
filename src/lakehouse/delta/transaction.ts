import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { MedallionError } from '../../core/errors.ts';
import type { CommitNote } from '../../protocol/history.ts';
import type { Session } from '../duckdb.ts';
import { UncertainWrite } from '../storage/objects/upload.ts';
import {
  NOTE_FORMAT,
  type Action,
  type AddFile,
  type CommitInfo,
  type Metadata,
  type Protocol,
  type RemoveFile,
} from './actions.ts';
import { readCommit } from './commits.ts';
import { logPath } from './log-files.ts';
import { sealCommit } from './seals.ts';
import type { Snapshot } from './snapshot.ts';
import { statisticsOf } from './statistics.ts';
import type { DeltaTable } from './table.ts';
import { checkpointIfDue } from './write-checkpoint.ts';
import { checkWritable, isEnabled } from './writer-features.ts';

const MOST_ATTEMPTS = 200;
const LONGEST_PAUSE_MS = 50;

export interface Change {
  operation: 'WRITE' | 'RESTORE' | 'OPTIMIZE';
  parameters: Record<string, string>;
  add: AddFile[];
  remove: AddFile[];
  protocol?: Protocol;
  metadata?: Metadata;
  note?: CommitNote;
}

/**
 * Commits the next version, and gives its number. When another writer takes that number first,
 * `plan` is asked again with the newer table, and either adapts or throws a conflict.
 */
export async function transact(
  session: Session,
  table: DeltaTable,
  plan: (current: Snapshot | undefined) => Change,
): Promise<number> {
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const current = await table.latest(session);
    const change = plan(current);
    if (current) {
      checkWritable(current, { removesRows: isDataChange(change) && change.remove.length > 0 });
    }
    const version = (current?.version ?? -1) + 1;
    const lines = (await actionsOf(change, current)).map((action) => `${JSON.stringify(action)}\n`);
    if (await createCommit(table, version, sealCommit(lines.join('')), change)) {
      await checkpointIfDue(session, table, version);
      return version;
    }
    await setTimeout(Math.random() * Math.min(2 ** attempt, LONGEST_PAUSE_MS));
  }
  throw conflict(table);
}

async function createCommit(
  table: DeltaTable,
  version: number,
  text: string,
  { add }: Change,
): Promise<boolean> {
  try {
    return await table.storage.create(logPath(version), text);
  } catch (error) {
    if (error instanceof UncertainWrite)
      for (const { path } of add) table.perhapsCommitted.add(path);
    throw error;
  }
}

export function conflict(table: DeltaTable): MedallionError {
  return new MedallionError(
    'conflict',
    `Another writer changed the table at ${table.folder} first, so nothing was written. Try again.`,
  );
}

function isDataChange({ operation }: Change): boolean {
  return operation !== 'OPTIMIZE';
}

async function actionsOf(change: Change, current: Snapshot | undefined): Promise<Action[]> {
  const timestamp = await nextTimestamp(current);
  const dataChange = isDataChange(change);
  const properties = change.metadata?.configuration ?? current?.properties ?? {};
  const commitInfo: CommitInfo = {
    inCommitTimestamp: isEnabled(properties, 'delta.enableInCommitTimestamps')
      ? timestamp
      : undefined,
    timestamp,
    operation: change.operation,
    operationParameters: change.parameters,
    engineInfo: 'Medallion',
    // By this a writer knows its own commit, when the answer to writing it was lost.
    txnId: randomUUID(),
    medallion: { ...change.note, format: NOTE_FORMAT },
  };
  return [
    { commitInfo },
    ...(change.protocol ? [{ protocol: change.protocol }] : []),
    ...(change.metadata ? [{ metaData: change.metadata }] : []),
    ...change.remove.map((file) => ({ remove: removal(file, timestamp, dataChange) })),
    ...change.add.map((file) => ({ add: { ...file, dataChange } })),
  ];
}

/** Time travel needs each version to be later than the last, even if the clock steps back. */
async function nextTimestamp(current: Snapshot | undefined): Promise<number> {
  if (!current || !(await current.storage.info(logPath(current.version)))) return Date.now();
  const previous = await readCommit(current.storage, current.version);
  return Math.max(Date.now(), previous.time + 1);
}

function removal(file: AddFile, deletionTimestamp: number, dataChange: boolean): RemoveFile {
  const { numRecords } = statisticsOf(file);
  return {
    path: file.path,
    deletionTimestamp,
    dataChange,
    extendedFileMetadata: true,
    partitionValues: file.partitionValues ?? {},
    size: file.size,
    // The count spares the history a search for the commit that added the file.
    stats: typeof numRecords === 'number' ? JSON.stringify({ numRecords }) : undefined,
    deletionVector: file.deletionVector ?? undefined,
  };
}
