import { t } from '@vscode/l10n';
import type { Commit } from '../../src/protocol/history.ts';
import { countFiles, countRows } from '../../src/protocol/views-words.ts';

const MOST_NAMES = 6;

function listed(names: string[]): string {
  const more = names.length - MOST_NAMES;
  const first = names.slice(0, MOST_NAMES).join(', ');
  return more > 0 ? t('{0} and {1} more', first, more) : first;
}

/** Delta replaces whole files, so a row that stayed the same may count as removed and added. */
function describeRows(commit: Commit): string {
  const { rows_added, rows_removed, files_added, files_removed } = commit;
  if (files_added + files_removed === 0) return t('No rows changed');
  if (!commit.data_change)
    return t('Same rows, from {0} into {1}', countFiles(files_removed), files_added);
  const amount = (rows: number | null, files: number): string =>
    rows === null ? countFiles(files) : countRows(rows);
  const [added, removed] = [amount(rows_added, files_added), amount(rows_removed, files_removed)];
  if (files_removed === 0) return t('Added {0}', added);
  return files_added === 0 ? t('Removed {0}', removed) : t('Replaced {0} with {1}', removed, added);
}

/** What a commit changed, a line for each kind of change. */
export function describeCommit(commit: Commit): string[] {
  const { added = [], removed = [], retyped = [] } = commit.schema_change ?? {};
  const inputs = Object.entries(commit.medallion?.inputs ?? {});
  const lists = {
    [t('New columns')]: commit.version === 0 ? [] : added.map(({ name }) => name),
    [t('Removed columns')]: removed.map(({ name }) => name),
    [t('New types')]: retyped.map(({ name, from, to }) => `${name} (${from} → ${to})`),
    [t('Read')]: inputs.map(([table, version]) => t('{0} version {1}', table, version)),
  };
  return [
    describeRows(commit),
    ...Object.entries(lists).flatMap(([title, names]) =>
      names.length > 0 ? `${title}: ${listed(names)}` : [],
    ),
  ];
}
