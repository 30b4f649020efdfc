import type { Commit } from '../../src/protocol/history.ts';
import { counted } from '../../src/protocol/views-format.ts';

const MOST_NAMES = 6;

function listed(names: string[]): string {
  const more = names.length - MOST_NAMES;
  return names.slice(0, MOST_NAMES).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** Delta replaces whole files, so a row that stayed the same may count as removed and added. */
function describeRows(commit: Commit): string {
  const { rows_added, rows_removed, files_added, files_removed } = commit;
  if (files_added + files_removed === 0) return 'No rows changed';
  if (!commit.data_change)
    return `Same rows, from ${counted(files_removed, 'file')} into ${files_added}`;
  const amount = (rows: number | null, files: number): string =>
    rows === null ? counted(files, 'file') : counted(rows, 'row');
  const [added, removed] = [amount(rows_added, files_added), amount(rows_removed, files_removed)];
  if (files_removed === 0) return `Added ${added}`;
  return files_added === 0 ? `Removed ${removed}` : `Replaced ${removed} with ${added}`;
}

/** What a commit changed, a line for each kind of change. */
export function describeCommit(commit: Commit): string[] {
  const { added = [], removed = [], retyped = [] } = commit.schema_change ?? {};
  const inputs = Object.entries(commit.medallion?.inputs ?? {});
  const lists = {
    'New columns': commit.version === 0 ? [] : added.map(({ name }) => name),
    'Removed columns': removed.map(({ name }) => name),
    'New types': retyped.map(({ name, from, to }) => `${name} (${from} → ${to})`),
    Read: inputs.map(([table, version]) => `${table} version ${version}`),
  };
  return [
    describeRows(commit),
    ...Object.entries(lists).flatMap(([title, names]) =>
      names.length > 0 ? `${title}: ${listed(names)}` : [],
    ),
  ];
}
