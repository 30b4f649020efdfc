import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { Explanation } from '../../src/protocol/explanations.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { Chart, titled } from '../shared/chart.tsx';
import { Card } from '../shared/layout.tsx';
import { shortened } from '../shared/plots.tsx';
import { sentence } from '../shared/sentence.ts';
import { describeValue, effectName, ranks, swarmOffsets } from './shap-layout.ts';

const MOST_FEATURES = 12;

/** From blue to red, as the key's gradient in run.css. */
function heat(rank: number | undefined): string {
  if (rank === undefined) return 'rgb(140 140 140 / 65%)';
  const mix = (low: number, high: number): number => Math.round(low + (high - low) * rank);
  return `rgb(${mix(59, 240)} ${mix(142, 60)} ${mix(234, 100)} / 75%)`;
}

function ColourKey(): VNode {
  return (
    <p class="row muted">
      {sentence(
        t('Feature value: low {0} high {1} category or missing'),
        <span class="heat-key" />,
        <span class="grey-key" />,
      )}
    </p>
  );
}

export function ShapSummary({ explanation }: { explanation: Explanation }): VNode {
  const features = explanation.features.slice(0, MOST_FEATURES);
  const reach = Math.max(...features.map(({ shap }) => Math.max(...shap.map(Math.abs))));
  const datasets = features.map((feature, lane) => {
    const offsets = swarmOffsets(feature.shap, reach / 80);
    return {
      data: feature.shap.map((x, row) => ({ x, y: lane + (offsets[row] ?? 0) })),
      backgroundColor: ranks(feature).map(heat),
      pointRadius: 2.2,
      pointBorderWidth: 0,
    };
  });
  const describe = (lane: number, row: number): string => {
    const { name = '', values = [], shap = [] } = features[lane] ?? {};
    return `${name} = ${describeValue(values[row])}: ${formatNumber(shap[row])}`;
  };
  return (
    <Card
      wide
      title={t('What drives predictions')}
      hint={t(
        'One dot for each row. Dots on the right raised its prediction; on the left, lowered it.',
      )}
      controls={<ColourKey />}
    >
      <Chart
        label={t(
          'SHAP summary for {0}. Strongest first: {1}',
          effectName(explanation),
          features.map(({ name }) => name).join(', '),
        )}
        height={60 + features.length * 28}
        config={() => ({
          type: 'scatter',
          data: { datasets },
          options: {
            interaction: { mode: 'nearest' },
            plugins: {
              legend: { display: false },
              tooltip: { callbacks: { label: (it) => describe(it.datasetIndex, it.dataIndex) } },
            },
            scales: {
              x: titled(t('Effect on {0} (SHAP value)', effectName(explanation))),
              y: {
                reverse: true,
                min: -0.6,
                max: features.length - 0.4,
                afterBuildTicks: (axis) => (axis.ticks = features.map((_, value) => ({ value }))),
                ticks: {
                  autoSkip: false,
                  callback: (lane) => shortened(features[Number(lane)]?.name ?? ''),
                },
              },
            },
          },
        })}
      />
    </Card>
  );
}
