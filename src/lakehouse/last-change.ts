import type { CommitNote } from '../protocol/history.ts';
import { changesData, commitsBackwards, noteOf } from './delta/commits.ts';
import type { Snapshot } from './delta/table.ts';

/** The commit that made a snapshot's rows what they are. Upkeep such as compaction does not count. */
export async function lastChange({
  storage,
  version,
}: Snapshot): Promise<{ version: number; note?: CommitNote }> {
  for await (const commit of commitsBackwards(storage)) {
    if (commit.version <= version && changesData(commit)) {
      return { version: commit.version, note: noteOf(storage, commit) };
    }
  }
  // That part of the log has been cleaned up.
  return { version };
}
