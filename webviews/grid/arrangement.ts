import { t } from '@vscode/l10n';
import type { RowFilter, RowSelection, SortKey } from '../../src/protocol/queries.ts';

/** The sort and filters that the user has put on a grid. */
export type Arrangement = Required<Omit<RowSelection, 'source'>>;

export const AS_STORED: Arrangement = { sort: [], filters: [] };

export const filterWords = (): Record<RowFilter['op'], string> => ({
  '=': '=',
  '!=': '≠',
  '<': '<',
  '<=': '≤',
  '>': '>',
  '>=': '≥',
  contains: t('contains'),
  'is null': t('is null'),
  'is not null': t('is not null'),
});

/** Ascending, then descending, then unsorted. `adding` leaves the other keys in their places. */
export function nextSort(sort: SortKey[], column: string, adding: boolean): SortKey[] {
  const current = sort.find((key) => key.column === column);
  const next = current?.descending ? [] : [{ column, descending: current !== undefined }];
  if (!adding) return next;
  return current ? sort.flatMap((key) => (key === current ? next : key)) : [...sort, ...next];
}

export function describeFilter(filter: RowFilter): string {
  const value = 'value' in filter ? [filter.value || '""'] : [];
  return [filter.column, filterWords()[filter.op], ...value].join(' ');
}
