import type {
  ColumnFigures,
  DriftStatus,
  PerformanceDrift,
  PeriodDrift,
} from '../../protocol/drift.ts';
import { describeMissing, describeTest, formatPsi } from '../../protocol/views-drift.ts';
import { formatNumber, formatShare } from '../../protocol/views-format.ts';
import { markup, type Content, type Markup } from './markup.ts';

export function badge(status: DriftStatus): Markup {
  return markup`<span class="badge ${status}">${status}</span>`;
}

function table(headings: string[], rows: Content[][]): Markup {
  const head = headings.map((heading) => markup`<th scope="col">${heading}</th>`);
  const body = rows.map(
    ([name, ...cells]) =>
      markup`<tr><th scope="row">${name}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`,
  );
  return markup`<div class="scrolls"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
}

/** `nameOf` can make a link of a column's name. */
export function columnsTable(
  columns: (ColumnFigures & { importance?: number })[],
  nameOf: (name: string, index: number) => Content = (name) => name,
): Markup {
  const weighed = columns.some(({ importance = 0 }) => importance > 0);
  return table(
    [
      'Column',
      'Status',
      'PSI',
      ...(weighed ? ['Importance'] : []),
      'Test',
      'Missing',
      'New categories',
    ],
    columns.map(({ name, status, psi, importance = 0, test, missing, new_categories }, index) => [
      nameOf(name, index),
      badge(status),
      formatPsi(psi),
      ...(weighed ? [formatShare(importance)] : []),
      test && describeTest(test),
      describeMissing(missing),
      new_categories.join(', '),
    ]),
  );
}

export function performanceTable({ expected, actual }: PerformanceDrift): Markup {
  return table(
    ['Metric', 'When tested', 'Now'],
    Object.keys(actual).map((name) => [
      name,
      formatNumber(expected[name]),
      formatNumber(actual[name]),
    ]),
  );
}

export function periodsTable(column: string, periods: PeriodDrift[]): Markup {
  return table(
    [column, 'Rows', 'Verdict', 'Score PSI', 'Why'],
    periods.map(({ period, rows, status, score, reasons }) => [
      period,
      formatNumber(rows),
      status ? badge(status) : 'Too few rows to judge',
      score && formatPsi(score.psi),
      reasons.join(' '),
    ]),
  );
}
