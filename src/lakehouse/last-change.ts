import type { CommitNote } from '../protocol/history.ts';
import { changesData, commitsBackwards, noteOf } from './delta/commits.ts';
import type { Snapshot } from './delta/table.ts';

/**
 * The commit that made a snapshot's rows what they are. Upkeep such as compaction does not count,
 * and a restore has the note of the version that it brought back.
 */
export async function lastChange({
  storage,
  version,
}: Pick<Snapshot, 'storage' | 'version'>): Promise<{ version: number; note?: CommitNote }> {
  for await (const commit of commitsBackwards(storage, version)) {
    if (!changesData(commit)) continue;
    const { operation, operationParameters } = commit.info;
    const restored = operation === 'RESTORE' ? Number(operationParameters?.version ?? NaN) : NaN;
    const note =
      restored < commit.version
        ? (await lastChange({ storage, version: restored })).note
        : noteOf(storage, commit);
    return { version: commit.version, note };
  }
  // That part of the log has been cleaned up.
  return { version };
}
