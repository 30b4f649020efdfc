import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { columnId } from '../../src/protocol/run-browsing.ts';
import { Chart, titled } from '../shared/chart.tsx';
import { Card } from '../shared/layout.tsx';
import { shortened, zip } from '../shared/plots.tsx';
import { labelAt, type Dimension } from './dimensions.ts';
import { useChoice } from './use-choice.tsx';

function axisOf(dimension: Dimension): object {
  const { key, categories } = dimension;
  if (!categories) return titled(key);
  const callback = (value: number): string => shortened(labelAt(dimension, value));
  return { ...titled(key), offset: true, ticks: { stepSize: 1, callback } };
}

export function ScatterCard(props: { names: string[]; dimensions: Dimension[] }): VNode | null {
  const { names, dimensions } = props;
  const ids = dimensions.map(columnId);
  const [xId, xControl] = useChoice('X', ids);
  const [yId, yControl] = useChoice(
    'Y',
    ids,
    ids.find((id) => id !== ids[0] && id.startsWith('metrics.')) ?? ids[1],
  );
  const [x, y] = [xId, yId].map((id) => dimensions[ids.indexOf(id ?? '')]);
  if (!x || !y) return null;

  const describe = (run: number): string =>
    `${names[run] ?? ''}: ${[x, y].map((axis) => labelAt(axis, axis.values[run] ?? NaN)).join(', ')}`;
  return (
    <Card title={t('Scatter')} hint={t('A dot for each run.')}>
      <div class="row">
        {xControl}
        {yControl}
      </div>
      <Chart
        label={t('{0} against {1}', y.key, x.key)}
        config={(theme) => ({
          type: 'scatter',
          data: {
            datasets: [
              {
                data: zip(x.values, y.values),
                backgroundColor: names.map((_, run) => theme.series(run)),
                pointRadius: 5,
                pointBorderWidth: 0,
              },
            ],
          },
          options: {
            scales: { x: axisOf(x), y: axisOf(y) },
            plugins: {
              legend: { display: false },
              tooltip: { callbacks: { label: ({ dataIndex }) => describe(dataIndex) } },
            },
          },
        })}
      />
    </Card>
  );
}
