import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { RunPlots } from '../../src/protocol/explanations.ts';
import { formatNumber, formatRange, formatShare } from '../../src/protocol/views-format.ts';
import { plural } from '../../src/protocol/views-language.ts';
import { sentences } from '../../src/protocol/views-words.ts';
import { Dropdown } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';
import { Columns, RankedBars } from '../shared/plots.tsx';
import { ClassificationCards } from './classification-plots.tsx';
import { RegressionCards } from './regression-plots.tsx';

const MOST_BARS = 12;

function SegmentsCard({ plots }: { plots: RunPlots }): VNode | null {
  const [chosen, choose] = useState<string>();
  const shown = plots.segments.find(({ column }) => column === chosen) ?? plots.segments[0];
  if (!shown) return null;
  const columns = plots.segments.map(({ column }) => column);
  const regression = plots.task === 'regression';
  const measure = regression ? t('Mean absolute error') : t('Wrong predictions');
  return (
    <Card
      title={t('Error by segment')}
      hint={t('Where the model does worst.')}
      controls={
        <Dropdown label={t('By')} value={shown.column} options={columns} onChange={choose} />
      }
    >
      <Columns
        x={shown.column}
        y={measure}
        labels={shown.segments.map(({ label }) => formatRange(label))}
        series={[{ label: measure, values: shown.segments.map((segment) => segment.error) }]}
        format={regression ? formatNumber : formatShare}
      />
    </Card>
  );
}

function ImportanceCard({ plots: { importance } }: { plots: RunPlots }): VNode {
  const cut =
    importance.length > MOST_BARS && t('The top {0} of {1}.', MOST_BARS, importance.length);
  const bars = importance
    .slice(0, MOST_BARS)
    .map((it) => ({ name: it.name, value: it.importance }));
  return (
    <Card title={t('Feature importance')} hint={sentences(t('What the model leans on.'), cut)}>
      <RankedBars measure={t('Share of importance')} bars={bars} format={formatShare} />
    </Card>
  );
}

export function TestRows({ rows }: { rows: number }): VNode {
  return (
    <p class="muted">
      {plural(
        rows,
        'Measured on {0} test row, which the model never saw.',
        'Measured on {0} test rows, which the model never saw.',
      )}
    </p>
  );
}

export function Evaluation({ plots }: { plots: RunPlots }): VNode {
  return (
    <div class="stack">
      <TestRows rows={plots.rows} />
      <div class="cards">
        {plots.task === 'regression' ? (
          <RegressionCards plots={plots} />
        ) : (
          <ClassificationCards plots={plots} />
        )}
        <SegmentsCard plots={plots} />
        <ImportanceCard plots={plots} />
      </div>
    </div>
  );
}
