import { t } from '@vscode/l10n';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Icon } from './controls.tsx';

export interface TableColumn<Row> {
  title: string;
  hint?: string;
  numeric?: boolean;
  /** What the column sorts by. Rows without a value come last either way. */
  value: (row: Row) => string | number | undefined;
  cell: (row: Row) => ComponentChildren;
}

type Direction = 'ascending' | 'descending';

const MOST_ROWS = 500;

const collator = new Intl.Collator(undefined, { numeric: true });

function sortRows<Row>(rows: Row[], { value }: TableColumn<Row>, direction: Direction): Row[] {
  const sign = direction === 'ascending' ? 1 : -1;
  const isBlank = (it: unknown): number => Number(it === undefined || Number.isNaN(it));
  return rows.toSorted((first, second) => {
    const [a, b] = [value(first), value(second)];
    if (isBlank(a) || isBlank(b)) return isBlank(a) - isBlank(b);
    if (typeof a === 'number' && typeof b === 'number') return sign * Math.sign(a - b);
    return sign * collator.compare(String(a), String(b));
  });
}

interface Props<Row> {
  label: string;
  rows: Row[];
  columns: TableColumn<Row>[];
}

/** A small table, which sorts by whichever heading is pressed. */
export function SortedTable<Row>({ label, rows, columns }: Props<Row>): VNode {
  const [sort, setSort] = useState<{ title: string; direction: Direction }>();
  const sortedBy = columns.find(({ title }) => title === sort?.title);
  const heading = (column: TableColumn<Row>): VNode => {
    const { title, hint, numeric } = column;
    const current = column === sortedBy ? sort?.direction : undefined;
    const direction = current === 'ascending' ? 'descending' : 'ascending';
    return (
      <th scope="col" class={numeric ? 'number' : ''} aria-sort={current}>
        <button class="sorter" title={hint} onClick={() => setSort({ title, direction })}>
          {title}
          {current && (
            <Icon name={current === 'ascending' ? 'arrow-small-up' : 'arrow-small-down'} />
          )}
        </button>
      </th>
    );
  };
  const ordered = sort && sortedBy ? sortRows(rows, sortedBy, sort.direction) : rows;
  return (
    <div class="scrolls sorted">
      <table class="data" aria-label={label}>
        <thead>
          <tr>{columns.map(heading)}</tr>
        </thead>
        <tbody>
          {ordered.slice(0, MOST_ROWS).map((row) => (
            <tr>
              {columns.map(({ numeric, cell }) => (
                <td class={numeric ? 'number' : ''}>{cell(row)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > MOST_ROWS && (
        <p class="muted">
          {t('The first {0} of {1}. Sort to bring up others.', MOST_ROWS, rows.length)}
        </p>
      )}
    </div>
  );
}
