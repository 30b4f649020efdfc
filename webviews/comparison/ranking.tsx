import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { Run } from '../../src/protocol/runs.ts';
import { lowerIsBetter } from '../../src/protocol/views-metrics.ts';
import { sentences } from '../../src/protocol/views-words.ts';
import { Card } from '../shared/layout.tsx';
import { RankedBars } from '../shared/plots.tsx';
import { distinctNames, metricColumns } from '../shared/run-columns.ts';
import { useChoice } from './use-choice.tsx';

const MOST_BARS = 20;

export function RankingCard({ runs }: { runs: Run[] }): VNode | null {
  const [key, control] = useChoice(t('Metric'), metricColumns(runs));
  if (key === undefined) return null;
  const sign = lowerIsBetter(key) ? 1 : -1;
  const bars = distinctNames(runs)
    .map((name, colour) => ({ name, colour, value: runs[colour]?.metrics[key] ?? NaN }))
    .filter(({ value }) => Number.isFinite(value))
    .sort((a, b) => sign * (a.value - b.value));
  const cut = bars.length > MOST_BARS && t('The best {0} of {1}.', MOST_BARS, bars.length);
  return (
    <Card
      title={t('Ranking')}
      hint={sentences(sign > 0 ? t('Lower is better.') : t('Higher is better.'), cut)}
      controls={control}
    >
      <RankedBars measure={key} bars={bars.slice(0, MOST_BARS)} />
    </Card>
  );
}
