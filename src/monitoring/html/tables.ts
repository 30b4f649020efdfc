import type { ColumnFigures, DriftStatus, PeriodDrift } from '../../protocol/drift.ts';
import { describeMissing, describeTest, formatPsi } from '../../protocol/views-drift.ts';
import { formatNumber, formatShare } from '../../protocol/views-format.ts';
import { describeFlags, describePerformance, headlineOf } from '../../protocol/drift-words.ts';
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
      'Remark',
    ],
    columns.map((column, index) => [
      nameOf(column.name, index),
      badge(column.status),
      formatPsi(column.psi),
      ...(weighed ? [formatShare(column.importance ?? 0)] : []),
      column.test && describeTest(column.test),
      describeMissing(column.missing),
      column.new_categories.join(', '),
      describeFlags(column),
    ]),
  );
}

/** Nothing where there are neither labels nor an estimate. */
export function performanceTable({
  performance,
  estimate,
}: Pick<PeriodDrift, 'performance' | 'estimate'>): Markup | false {
  const sides = Object.entries({
    'When tested': performance?.expected,
    Now: performance?.actual,
    'Estimated without labels': estimate,
  }).filter(([, metrics]) => metrics);
  return (
    sides.length > 0 &&
    table(
      ['Metric', ...sides.map(([heading]) => heading)],
      Object.keys(performance?.actual ?? estimate ?? {}).map((name) => [
        performance?.worse?.includes(name)
          ? markup`${name} <span class="badge RED">worse</span>`
          : name,
        ...sides.map(([, metrics]) => formatNumber(metrics?.[name])),
      ]),
    )
  );
}

export function periodsTable(column: string, periods: PeriodDrift[]): Markup {
  const estimated = periods.some(({ estimate }) => estimate);
  return table(
    [
      column,
      'Rows',
      'Verdict',
      'Score PSI',
      ...(estimated ? ['Estimated'] : []),
      'Measured',
      'Why',
    ],
    periods.map(({ period, rows, status, score, estimate, performance, reasons, notes = [] }) => [
      period,
      formatNumber(rows),
      status ? badge(status) : 'Too few rows to judge',
      score && formatPsi(score.psi),
      ...(estimated ? [headlineOf(estimate)] : []),
      describePerformance(performance),
      markup`${reasons.join(' ')} <span class="muted">${notes.join(' ')}</span>`,
    ]),
  );
}
