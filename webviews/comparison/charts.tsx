import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { lowerIsBetter } from '../../src/protocol/views-metrics.ts';
import type { ComparedRun } from '../../src/protocol/views.ts';
import { Dropdown } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';
import { RankedBars, XyPlot } from '../shared/plots.tsx';
import { distinctNames, metricColumns } from '../shared/run-columns.ts';

const MOST_BARS = 20;

/** One of `keys`, and the dropdown that chooses it. */
function useChoice(label: string, keys: string[]): [key: string | undefined, control: VNode] {
  const [chosen, choose] = useState<string>();
  const key = keys.find((candidate) => candidate === chosen) ?? keys[0];
  return [key, <Dropdown label={label} value={key ?? ''} options={keys} onChange={choose} />];
}

export function RankingCard({ runs }: { runs: ComparedRun[] }): VNode | null {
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

export function CurvesCard({ runs }: { runs: ComparedRun[] }): VNode | null {
  // Curves on held-out rows say more than those on training rows, so they come first.
  const keys = [...new Set(runs.flatMap((run) => Object.keys(run.curves)))].sort(
    (a, b) => Number(a.startsWith('train_')) - Number(b.startsWith('train_')),
  );
  const [key, control] = useChoice('Curve', keys);
  if (key === undefined) return null;
  const series = distinctNames(runs)
    .map((label, colour) => ({
      label,
      colour,
      points: (runs[colour]?.curves[key] ?? []).map(({ step, value }) => ({ x: step, y: value })),
    }))
    .filter(({ points }) => points.length > 0);
  return (
    <Card title="Learning curves" hint="For the runs that learn in steps." controls={control}>
      <XyPlot named x="Iteration" y={key} marks="line" series={series} />
    </Card>
  );
}
