import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Explanation } from '../../src/protocol/explanations.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { Chart, titled } from '../shared/chart.tsx';
import { Dropdown } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';
import { shortened } from '../shared/plots.tsx';
import { effectName, waterfall, type Step } from './shap-layout.ts';

const MOST_STEPS = 10;

function signedPush({ from, to }: Step): string {
  return `${to >= from ? '+' : ''}${formatNumber(to - from)}`;
}

export function ShapRow({ explanation }: { explanation: Explanation }): VNode | null {
  const { rows, base_value, scale } = explanation;
  const [at, choose] = useState(0);
  const row = rows[at];
  if (!row) return null;
  const steps = waterfall(explanation, at, MOST_STEPS);
  const ends = [formatNumber(base_value), formatNumber(row.output)];
  const hint =
    scale === 'log_odds'
      ? t(
          'From the average, {0}, to {1}, a probability of {2}.',
          ...ends,
          formatNumber(row.prediction),
        )
      : t('From the average, {0}, to {1}.', ...ends);
  return (
    <Card
      title={t('One row')}
      hint={hint}
      controls={
        <Dropdown
          label={t('Row')}
          value={at}
          options={[...rows.keys()]}
          describe={(index) => rows[index]?.label ?? ''}
          onChange={choose}
        />
      }
    >
      <Chart
        label={steps.map((step) => `${step.label}: ${signedPush(step)}`).join(', ')}
        height={280}
        config={(theme) => ({
          type: 'bar',
          data: {
            labels: steps.map((step) => `${shortened(step.label)}  (${signedPush(step)})`),
            datasets: [
              {
                data: steps.map(({ from, to }) => [from, to]),
                backgroundColor: steps.map(({ from, to }) => theme.series(to >= from ? 4 : 0)),
                borderSkipped: false,
                minBarLength: 1,
                maxBarThickness: 22,
              },
            ],
          },
          options: {
            indexAxis: 'y',
            interaction: { mode: 'index', axis: 'y', intersect: false },
            plugins: {
              legend: { display: false },
              tooltip: {
                callbacks: {
                  title: ([item]) => item && steps[item.dataIndex]?.label,
                  label: (item) => steps.map(signedPush)[item.dataIndex],
                },
              },
            },
            scales: {
              x: { ...titled(effectName(explanation)), beginAtZero: false },
              y: { grid: { display: false }, ticks: { autoSkip: false } },
            },
          },
        })}
      />
    </Card>
  );
}
