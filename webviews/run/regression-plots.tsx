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
      <Card title="Predicted against actual" hint="The nearer the dashed line, the better.">
        <XyPlot
          x="Actual"
          y="Predicted"
          marks="dots"
          series={[{ label: 'Test rows', points: zip(actual, predicted) }]}
          guide={zip(ends, ends)}
        />
      </Card>
      <Card title="Residuals" hint="A good model's errors are narrow and centred on zero.">
        <Chart
          label="Rows by their error"
          config={(theme) => ({
            type: 'bar',
            data: {
              datasets: [
                {
                  label: 'Rows',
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
                  ...titled('Actual less predicted'),
                  type: 'linear',
                  offset: false,
                  grid: { offset: false },
                },
                y: titled('Rows'),
              },
            },
          })}
        />
      </Card>
    </>
  );
}
