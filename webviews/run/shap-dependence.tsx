import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Explanation, FeatureExplanation } from '../../src/protocol/explanations.ts';
import { plural } from '../../src/protocol/views-language.ts';
import { sentences } from '../../src/protocol/views-words.ts';
import { Chart, titled, translucent } from '../shared/chart.tsx';
import { Dropdown } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';
import { shortened } from '../shared/plots.tsx';
import { describeValue, distinctValues } from './shap-layout.ts';

/** Numbers lie along a number line, where a missing one has no place. All else gets a slot each. */
function layOut(feature: FeatureExplanation): { xs: (number | string | null)[]; slots?: string[] } {
  if (feature.kind === 'number') return { xs: feature.values };
  const missing = feature.values.includes(null) ? [null] : [];
  return {
    xs: feature.values.map(describeValue),
    slots: [...distinctValues(feature), ...missing].map(describeValue),
  };
}

export function ShapDependence({ explanation }: { explanation: Explanation }): VNode | null {
  const { features } = explanation;
  const [chosen, choose] = useState<string>();
  const feature = features.find(({ name }) => name === chosen) ?? features[0];
  if (!feature) return null;
  const { xs, slots } = layOut(feature);
  const data = xs.flatMap((x, row) => (x === null ? [] : [{ x, y: feature.shap[row] ?? NaN }]));
  const leftOut = xs.length - data.length;
  const gap =
    leftOut > 0 &&
    plural(leftOut, 'Not drawn: {0} row without a value.', 'Not drawn: {0} rows without a value.');
  const names = features.map(({ name }) => name);
  const callback = (at: string | number): string => shortened(slots?.[Number(at)] ?? '');
  return (
    <Card
      title={t('One feature')}
      hint={sentences(t('How its effect changes with its value.'), gap)}
      controls={
        <Dropdown label={t('Feature')} value={feature.name} options={names} onChange={choose} />
      }
    >
      <Chart
        label={t('SHAP value against {0}', feature.name)}
        height={280}
        config={(theme) => ({
          type: 'scatter',
          data: {
            labels: slots,
            datasets: [
              { data, backgroundColor: translucent(theme.series(0), 0.5), pointBorderWidth: 0 },
            ],
          },
          options: {
            plugins: { legend: { display: false } },
            scales: {
              x: slots
                ? { ...titled(feature.name), type: 'category', offset: true, ticks: { callback } }
                : titled(feature.name),
              y: titled(t('SHAP value')),
            },
          },
        })}
      />
    </Card>
  );
}
