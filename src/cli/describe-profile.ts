import type { ColumnProfile, TableProfile } from '../protocol/profile.ts';
import { counted } from '../protocol/views-format.ts';
import { figure, paragraphs, table } from './text.ts';

export function describeProfile({ rows, sample_rows, columns }: TableProfile): string {
  return paragraphs(
    table(
      ['column', 'type', 'missing', 'distinct', 'min', 'median', 'mean', 'max', 'flags'],
      columns.map(profileRow),
    ),
    `${counted(rows, 'row')}.${sample_rows === null ? '' : ' Figures marked ~ are estimates.'}`,
  );
}

function profileRow(column: ColumnProfile): unknown[] {
  const mark = (kind: ColumnProfile['approximate'][number]): string =>
    column.approximate.includes(kind) ? '~' : '';
  const median = column.quantiles.find(({ level }) => level === 0.5)?.value;
  const isNumber = column.kind === 'number';
  return [
    column.name,
    column.type,
    column.missing,
    mark('distinct') + String(column.distinct),
    column.min ?? '',
    isNumber && median !== undefined ? mark('quantiles') + figure(median) : '',
    isNumber ? figure(column.mean ?? undefined) : '',
    column.max ?? '',
    column.flags.join(', '),
  ];
}
