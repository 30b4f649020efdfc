import type { VNode } from 'preact';
import type { Run } from '../../src/protocol/runs.ts';
import { lowerIsBetter } from '../../src/protocol/views-metrics.ts';
import { Card } from '../shared/layout.tsx';
import { RankedBars } from '../shared/plots.tsx';
import { distinctNames, metricColumns } from '../shared/run-columns.ts';
import { useChoice } from './use-choice.tsx';

const MOST_BARS = 20;

export function RankingCard({ runs }: { runs: Run[] }): VNode | null {
  const [key, control] = useChoice('Metric', metricColumns(runs));
  if (key === undefined) return null;
  const sign = lowerIsBetter(key) ? 1 : -1;
  const bars = distinctNames(runs)
    .map((name, colour) => ({ name, colour, value: runs[colour]?.metrics[key] ?? NaN }))
    .filter(({ value }) => Number.isFinite(value))
    .sort((a, b) => sign * (a.value - b.value));
  const cut = bars.length > MOST_BARS ? ` The best ${MOST_BARS} of ${bars.length}.` : '';
  return (
    <Card
      title="Ranking"
      hint={`${sign > 0 ? 'Lower' : 'Higher'} is better.${cut}`}
      controls={control}
    >
      <RankedBars measure={key} bars={bars.slice(0, MOST_BARS)} />
    </Card>
  );
}
