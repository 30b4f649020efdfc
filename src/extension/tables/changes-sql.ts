import { t } from '@vscode/l10n';
import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import type { Column } from '../../protocol/tables.ts';

/** A query for the rows that a version added and removed, judged by the columns that it kept. */
export function changesSql(
  table: string,
  version: number,
  before: Column[],
  after: Column[],
): string {
  const kept = after.flatMap(({ name, type }) => {
    const earlier = before.find((column) => column.name === name);
    if (!earlier) return [];
    // Two types may have none in common to be compared in, but any value can be text.
    return earlier.type === type
      ? quoteName(name)
      : `${quoteName(name)}::VARCHAR AS ${quoteName(name)}`;
  });
  if (kept.length === 0) {
    throw new MedallionError(
      'usage',
      t('Version {0} replaced every column, so every row is new.', version),
    );
  }
  const rowsAt = (at: number): string =>
    `SELECT ${kept.join(', ')} FROM ${table.split('.').map(quoteName).join('.')} VERSION AS OF ${at}`;
  const [then, now] = [rowsAt(version - 1), rowsAt(version)];
  return `SELECT 'added' AS _change, * FROM (${now} EXCEPT ALL ${then})
    UNION ALL SELECT 'removed', * FROM (${then} EXCEPT ALL ${now})`;
}
