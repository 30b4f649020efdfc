import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { ChartData, Drawing } from '../../src/protocol/charts.ts';
import { MOST_CHART_ROWS } from '../../src/protocol/charts.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { Notice } from '../shared/layout.tsx';
import { Empty } from '../shared/states.tsx';
import { TextTable } from '../shared/text-table.tsx';
import './charts.css';
import { formatFigure } from './figure.ts';
import { PlotChart } from './plot.tsx';

interface Props {
  label: string;
  height: number;
}

function Drawn({ drawing, label, height }: Props & { drawing: Drawing }): VNode {
  if ('series' in drawing) return <PlotChart plot={drawing} height={height} />;
  const { type, columns, rows } = drawing;
  if (type === 'table')
    return <TextTable label={t('Rows of {0}', label)} columns={columns} rows={rows} />;
  return (
    <div class="figures">
      {columns.map((column, index) => {
        const text = rows[0]?.[index] ?? null;
        return (
          <div>
            <p class="figure" title={text ?? 'null'}>
              {formatFigure(text, column)}
            </p>
            {columns.length > 1 && <p class="muted">{column.name}</p>}
          </div>
        );
      })}
    </div>
  );
}

/** What the engine made of a query's rows. */
export function QueryChart({ data, ...props }: Props & { data: ChartData }): VNode {
  if (!data.drawing) return <Empty icon="graph" title={t('The query gave no rows.')} />;
  return (
    <>
      <Drawn drawing={data.drawing} {...props} />
      {data.truncated && (
        <Notice tone="warning">
          {t(
            'Only the first {0} rows are shown. Aggregate or sample the rows to see the whole.',
            formatNumber(MOST_CHART_ROWS),
          )}
        </Notice>
      )}
    </>
  );
}
