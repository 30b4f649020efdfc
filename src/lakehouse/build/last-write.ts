import type { BuildNote } from '../../protocol/builds.ts';
import type { BuildMode, LastWrite } from '../../protocol/tables.ts';
import { changesData, commitsBackwards, noteOf } from '../delta/commits.ts';
import { liveRows } from '../delta/statistics.ts';
import type { AddFile, Snapshot } from '../delta/table.ts';

/** A load, or a build on Spark, notes no mode. Its commit shows what it did. */
const LOAD_REASONS: Record<BuildMode, string> = {
  append: 'its source only gained files',
  merge: 'files of its source were replaced or removed',
  full: 'all of its rows had to be loaded or converted',
};

/** How the build that gave a table its rows went about it. Undefined if no build did. */
export async function lastWrite(snapshot: Snapshot): Promise<LastWrite | undefined> {
  const { storage } = snapshot;
  for await (const commit of commitsBackwards(storage, snapshot.version)) {
    if (!changesData(commit)) continue;
    const note = noteOf(storage, commit) as Partial<BuildNote> | undefined;
    if (!note || commit.info.operation === 'RESTORE') return undefined;
    const rows_written = rowsIn(commit.actions.flatMap(({ add }) => add ?? []));
    if (note.mode) return { mode: note.mode, reason: note.reason ?? '', rows_written };
    if (commit.version === 0)
      return { mode: 'full', reason: 'it is the first build', rows_written };
    if (note.fingerprint !== undefined) {
      const builder = commit.info.engineInfo === 'Medallion' ? 'an earlier release' : 'Spark';
      return { mode: 'full', reason: `${builder} built it`, rows_written };
    }

    const removes = commit.actions.some(({ remove }) => remove);
    const mode = !removes ? 'append' : rowsIn(snapshot.files) > rows_written ? 'merge' : 'full';
    return { mode, reason: LOAD_REASONS[mode], rows_written };
  }
  return undefined;
}

function rowsIn(files: readonly AddFile[]): number {
  return files.reduce((sum, file) => sum + (liveRows(file) ?? 0), 0);
}
