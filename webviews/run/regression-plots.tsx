import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { RegressionPlots } from '../../src/protocol/explanations.ts';
import { Chart, titled } from '../shared/chart.tsx';
import { Card } from '../shared/layout.tsx';
import { XyPlot, zip } from '../shared/plots.tsx';

export function RegressionCards({ plots }: { plots: RegressionPlots }): VNode {
  const { actual, predicted } = plots.predicted_vs_actual;
  const ends = [Math.min(...actual, ...predicted), Math.max(...actual, ...predicted)];
  const { edges, counts } = plots.residuals;
  const middles = counts.map((_, bin) => ((edges[bin] ?? NaN) + (edges[bin + 1] ?? NaN)) / 2);
  return (
    <>
      <Card
        title={t('Predicted against actual')}
        hint={t('The nearer the dashed line, the better.')}
      >
        <XyPlot
          x={t('Actual')}
          y={t('Predicted')}
          marks="dots"
          series={[{ label: t('Test rows'), points: zip(actual, predicted) }]}
          guide={zip(ends, ends)}
        />
      </Card>
      <Card
        title={t('Residuals')}
        hint={t("A good model's errors are narrow and centred on zero.")}
      >
        <Chart
          label={t('Rows by their error')}
          config={(theme) => ({
            type: 'bar',
            data: {
              datasets: [
                {
                  label: t('Rows'),
                  data: zip(middles, counts),
                  backgroundColor: theme.series(0),
                  categoryPercentage: 1,
                },
              ],
            },
            options: {
              plugins: { legend: { display: false } },
              scales: {
                x: {
                  ...titled(t('Actual less predicted')),
                  type: 'linear',
                  offset: false,
                  grid: { offset: false },
                },
                y: titled(t('Rows')),
              },
            },
          })}
        />
      </Card>
    </>
  );
}
