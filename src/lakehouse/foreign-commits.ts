/** Telling Medallion's commits from those of other tools. */
import { changesData, commitsBackwards, type LoggedCommit } from './delta/commits.ts';
import type { Snapshot } from './delta/table.ts';

const MAX_COMMITS_NAMED = 3;

export function isForeignChange(commit: LoggedCommit): boolean {
  return !commit.info.medallion && changesData(commit);
}

/** The newest commit in which Medallion wrote rows. Upkeep can be done to anyone's table. */
export async function lastOwnWrite({
  storage,
  version,
}: Snapshot): Promise<LoggedCommit | undefined> {
  for await (const commit of commitsBackwards(storage, version)) {
    const { medallion, operation } = commit.info;
    if (medallion && operation !== 'OPTIMIZE' && operation !== 'RESTORE') return commit;
  }
  return undefined;
}

/** What other tools have changed since Medallion last wrote or restored the table, newest first. */
export async function foreignChanges({ storage, version }: Snapshot): Promise<LoggedCommit[]> {
  const changes: LoggedCommit[] = [];
  for await (const commit of commitsBackwards(storage, version)) {
    if (isForeignChange(commit)) changes.push(commit);
    else if (changesData(commit)) break;
  }
  return changes;
}

/** Such as "version 4 (MERGE by delta-rs)". */
export function describeCommits(commits: LoggedCommit[]): string {
  const named = commits.slice(0, MAX_COMMITS_NAMED).map(({ version, info }) => {
    const writer = info.engineInfo ? ` by ${info.engineInfo}` : '';
    return `version ${version} (${info.operation ?? 'a write'}${writer})`;
  });
  const more = commits.length > named.length ? ` and ${commits.length - named.length} more` : '';
  return named.join(', ') + more;
}
