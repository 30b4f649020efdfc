import { isDeepStrictEqual } from 'node:util';
import type { AddFile, Metadata } from './actions.ts';
import { commitsBackwards } from './commits.ts';
import { fileKey } from './file-paths.ts';
import type { Snapshot } from './snapshot.ts';

/** The rows of a later version are those of the earlier, less `removed`, plus `added`. */
export interface FileChanges {
  /** In the order of their rows. A compaction may since have replaced them. */
  added: AddFile[];
  removed: AddFile[];
}

/** Undefined if the files of the two versions cannot be read alike. */
export async function fileChanges(
  before: Snapshot,
  after: Snapshot,
): Promise<FileChanges | undefined> {
  if (!isLaidOutAlike(before.metadata, after.metadata)) return undefined;
  const removed = filesOnlyIn(before, after);
  // A compaction removes files but no rows, and only the log tells it from a rewrite.
  const appended = removed.length > 0 ? await appendedFiles(before, after) : undefined;
  return appended
    ? { added: appended, removed: [] }
    : { added: filesOnlyIn(after, before), removed };
}

function filesOnlyIn(snapshot: Snapshot, other: Snapshot): AddFile[] {
  return snapshot.files.filter((file) => !other.state.files.has(fileKey(file)));
}

function isLaidOutAlike(a: Metadata, b: Metadata): boolean {
  const layout = (it: Metadata) => [it.id, it.schemaString, it.partitionColumns ?? []];
  return isDeepStrictEqual(layout(a), layout(b));
}

/** Undefined unless every commit in between is still in the log, and removed no row. */
async function appendedFiles(before: Snapshot, after: Snapshot): Promise<AddFile[] | undefined> {
  const commits: AddFile[][] = [];
  for await (const { version, actions } of commitsBackwards(after.storage, after.version)) {
    if (version <= before.version) break;
    const onlyAppends = actions.every(
      ({ remove, metaData }) =>
        (!remove || !remove.dataChange) && (!metaData || isLaidOutAlike(metaData, after.metadata)),
    );
    if (!onlyAppends) return undefined;
    commits.unshift(actions.flatMap(({ add }) => (add?.dataChange ? add : [])));
  }
  if (commits.length !== after.version - before.version) return undefined;

  // Adding a file that the table already has only updates its entry.
  const files = commits.flat();
  const keys = new Set(files.map(fileKey).filter((key) => !before.state.files.has(key)));
  return keys.size === files.length ? files : undefined;
}
