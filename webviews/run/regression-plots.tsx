import type { VNode } from 'preact';
import type { RegressionPlots } from '../../src/protocol/explanations.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { Card } from '../shared/layout.tsx';
import { Columns, XyPlot, zip } from '../shared/plots.tsx';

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
          guide={{ label: 'Perfect', points: zip(ends, ends) }}
        />
      </Card>
      <Card title="Residuals" hint="A good model's errors are narrow and centred on zero.">
        <Columns
          touching
          x="Actual less predicted"
          y="Rows"
          labels={middles.map((middle) => formatNumber(Number(middle.toPrecision(3))))}
          series={[{ label: 'Rows', values: counts }]}
        />
      </Card>
    </>
  );
}
