import type { VNode } from 'preact';
import type { ColumnProfile } from '../../src/protocol/profile.ts';
import { formatNumber, formatShare } from '../../src/protocol/views-format.ts';
import { CellText } from '../shared/cell-text.tsx';
import { Card } from '../shared/layout.tsx';
import { Columns } from '../shared/plots.tsx';
import { binLabels, estimateMark, formatMeasure, shareOf } from './figures.ts';

interface DetailProps {
  column: ColumnProfile;
  rows: number;
}

function figuresOf({ column, rows }: DetailProps): [name: string, figure: string][] {
  const { min, max, mean, std, quantiles } = column;
  const count = (found: number | null): string | null =>
    found === null ? null : `${formatNumber(found)} (${shareOf(found, rows)})`;
  const figures: [string, string | null][] = [
    ['Missing', count(column.missing)],
    ['Zeros', count(column.zeros)],
    ['NaN or infinite', count(column.non_finite || null)],
    ['Mean', mean === null ? null : formatMeasure(column, mean)],
    ['Standard deviation', std === null ? null : formatNumber(std)],
    ['Minimum', min],
    ...quantiles.map(({ level, value }): [string, string] => [
      level === 0.5 ? 'Median' : `${formatShare(level)} quantile`,
      estimateMark(column, 'quantiles') + formatMeasure(column, value),
    ]),
    ['Maximum', max],
  ];
  return figures.flatMap(([name, figure]) => (figure === null ? [] : [[name, figure]]));
}

function TopValues({ column, rows }: DetailProps): VNode {
  const mark = estimateMark(column, 'top_values');
  return (
    <table class="data compact" aria-label="Most frequent values">
      <thead>
        <tr>
          <th scope="col">Most frequent</th>
          <th scope="col" class="number">
            Rows
          </th>
          <th scope="col" class="number">
            Share
          </th>
        </tr>
      </thead>
      <tbody>
        {column.top_values.map(({ value, count }) => (
          <tr>
            <td>
              <span class="clipped" title={value}>
                {value === '' ? <i class="muted">empty text</i> : <CellText value={value} />}
              </span>
            </td>
            <td class="number">{mark + formatNumber(count)}</td>
            <td class="number">{shareOf(count, rows)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function ColumnDetail(props: DetailProps): VNode {
  const { name, type, histogram, top_values } = props.column;
  return (
    <Card title={name} hint={type}>
      <div class="column-detail">
        {histogram.length > 0 && (
          <Columns
            x={name}
            y={`${estimateMark(props.column, 'histogram')}Rows`}
            labels={binLabels(props.column)}
            series={[{ label: 'Rows', values: histogram.map(({ count }) => count) }]}
            height={290}
            touching
          />
        )}
        <table class="data compact" aria-label="Figures">
          <tbody>
            {figuresOf(props).map(([title, figure]) => (
              <tr>
                <th scope="row" class="muted">
                  {title}
                </th>
                <td class="number">
                  <span class="clipped" title={figure}>
                    {figure}
                  </span>
                </td>
              </tr>
            ))}
          </tbody>
        </table>
        {top_values.length > 0 && <TopValues {...props} />}
      </div>
    </Card>
  );
}
