import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { ColumnProfile } from '../../src/protocol/profile.ts';
import { formatNumber, formatShare, withMark } from '../../src/protocol/views-format.ts';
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
  const exact = (text: string | null): string | null =>
    text !== null && column.kind === 'number' ? withMark(text) : text;
  const count = (found: number | null): string | null =>
    found === null ? null : `${formatNumber(found)} (${shareOf(found, rows)})`;
  const figures: [string, string | null][] = [
    [t('Missing'), count(column.missing)],
    [t('Zeros'), count(column.zeros)],
    [t('NaN or infinite'), count(column.non_finite || null)],
    [t('Mean'), mean === null ? null : formatMeasure(column, mean)],
    [t('Standard deviation'), std === null ? null : formatNumber(std)],
    [t('Minimum'), exact(min)],
    ...quantiles.map(({ level, value }): [string, string] => [
      level === 0.5 ? t('Median') : t('{0} quantile', formatShare(level)),
      estimateMark(column, 'quantiles') + formatMeasure(column, value),
    ]),
    [t('Maximum'), exact(max)],
  ];
  return figures.flatMap(([name, figure]) => (figure === null ? [] : [[name, figure]]));
}

function TopValues({ column, rows }: DetailProps): VNode {
  const mark = estimateMark(column, 'top_values');
  return (
    <table class="data compact" aria-label={t('Most frequent values')}>
      <thead>
        <tr>
          <th scope="col">{t('Most frequent')}</th>
          <th scope="col" class="number">
            {t('Rows')}
          </th>
          <th scope="col" class="number">
            {t('Share')}
          </th>
        </tr>
      </thead>
      <tbody>
        {column.top_values.map(({ value, count }) => (
          <tr>
            <td>
              <span class="clipped" title={value}>
                {value === '' ? <i class="muted">{t('empty text')}</i> : <CellText value={value} />}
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
            y={estimateMark(props.column, 'histogram') + t('Rows')}
            labels={binLabels(props.column)}
            series={[{ label: t('Rows'), values: histogram.map(({ count }) => count) }]}
            height={290}
            touching
          />
        )}
        <table class="data compact" aria-label={t('Figures')}>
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
