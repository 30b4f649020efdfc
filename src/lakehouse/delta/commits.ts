import { MedallionError } from '../../core/errors.ts';
import { refuseNewerFormat } from '../../core/stored-format.ts';
import type { CommitNote } from '../../protocol/history.ts';
import type { Storage } from '../storage/storage.ts';
import { NOTE_FORMAT, type Action, type CommitInfo } from './actions.ts';
import { isInterruption, listLog, logPath, readActions } from './log-files.ts';

const MOST_READ_AHEAD = 16;

export interface LoggedCommit {
  version: number;
  /** Milliseconds since 1970. */
  time: number;
  info: CommitInfo;
  actions: Action[];
}

export async function readCommit(storage: Storage, version: number): Promise<LoggedCommit> {
  const [actions = []] = await readActions(storage, [logPath(version)]);
  const info = withClusterNote(actions.find((action) => action.commitInfo)?.commitInfo ?? {});
  // The protocol goes by the file's time, but copying a project must not rewrite its history.
  const recorded = info.inCommitTimestamp ?? (info.medallion ? info.timestamp : undefined);
  const time = recorded ?? Math.floor((await storage.info(logPath(version)))?.modified ?? 0);
  return { version, time, info, actions };
}

/** A note as a cluster commits it for us. */
export function asUserMetadata(note: CommitNote): string {
  return JSON.stringify({ medallion: { format: NOTE_FORMAT, ...note } });
}

function withClusterNote(info: CommitInfo): CommitInfo {
  try {
    const { medallion } = JSON.parse(info.userMetadata ?? '{}') as CommitInfo;
    return typeof medallion?.format === 'number' ? { medallion, ...info } : info;
  } catch {
    // Other writers put any text there.
    return info;
  }
}

/** The commits still in the log, newest first. The further a caller goes, the more are read ahead. */
export async function* commitsBackwards(
  storage: Storage,
  from = Infinity,
): AsyncGenerator<LoggedCommit> {
  // Most callers stop at the first, and are spared a listing. Any fault shows again below.
  const first = from < Infinity && (await readCommit(storage, from).catch(unlessInterrupted));
  if (first) yield first;
  const { commits } = await listLog(storage);
  const versions = commits
    .filter((version) => (first ? version < from : version <= from))
    .reverse();
  for (let ahead = 1; versions.length > 0; ahead = Math.min(2 * ahead, MOST_READ_AHEAD)) {
    const reads = versions.splice(0, ahead).map((version) => readCommit(storage, version));
    // A damaged commit matters only to a caller who gets as far as that one.
    await Promise.allSettled(reads);
    for (const read of reads) yield await read;
  }
}

function unlessInterrupted(error: unknown): undefined {
  if (isInterruption(error)) throw error;
  return undefined;
}

/** The version that was current at an instant. Undefined when there are no commits. */
export async function versionAt(storage: Storage, instant: Date): Promise<number | undefined> {
  if (Number.isNaN(instant.getTime())) {
    throw new MedallionError('usage', 'That is not a time. Write it as 2026-01-31 18:00:00.');
  }
  let earliest: number | undefined;
  for await (const { version, time } of commitsBackwards(storage)) {
    if (time <= instant.getTime()) return version;
    earliest = time;
  }
  if (earliest === undefined) return undefined;
  throw new MedallionError(
    'not-found',
    `The table at ${storage.root} has no version as old as ${instant.toISOString()}. ` +
      `Its history starts at ${new Date(earliest).toISOString()}.`,
  );
}

export function noteOf(storage: Storage, { info, version }: LoggedCommit): CommitNote | undefined {
  if (!info.medallion) return undefined;
  const { format, ...note } = info.medallion;
  refuseNewerFormat(`Version ${version} of the table at ${storage.root}`, format, NOTE_FORMAT);
  return note;
}

export function changesData({ info, actions }: LoggedCommit): boolean {
  // One of our writes may have had no rows to add or remove, and its note still counts.
  if (info.medallion) return info.operation !== 'OPTIMIZE';
  return actions.some(({ add, remove, metaData }) => (add ?? remove)?.dataChange ?? metaData);
}

export async function latestNote(storage: Storage): Promise<CommitNote | undefined> {
  for await (const commit of commitsBackwards(storage)) {
    if (changesData(commit)) return noteOf(storage, commit);
  }
  return undefined;
}
