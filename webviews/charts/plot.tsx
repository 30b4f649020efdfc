import { t } from '@vscode/l10n';
import type { ChartDataset, Scale } from 'chart.js';
import type { VNode } from 'preact';
import { useCallback } from 'preact/hooks';
import type { Plot, PlotPoint } from '../../src/protocol/charts.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { chartTypeWord } from '../../src/protocol/views-words.ts';
import { Chart, titled, translucent } from '../shared/chart.tsx';
import { shortened } from '../shared/plots.tsx';
import type { Theme } from '../shared/theme.ts';
import { timeTicks } from './time-ticks.ts';

const MOST_MARKED_POINTS = 60;

function dataset(
  type: Plot['type'],
  { label, points }: Plot['series'][number],
  colour: string,
): ChartDataset<Plot['type'], PlotPoint[]> {
  const common = { label, data: points, borderColor: colour, backgroundColor: colour };
  if (type === 'bar') return { ...common, maxBarThickness: 56 };
  if (type === 'line')
    return { ...common, pointRadius: points.length > MOST_MARKED_POINTS ? 0 : 2.5 };
  return {
    ...common,
    backgroundColor: translucent(colour, 0.45),
    pointBorderWidth: 0,
    pointRadius: 2.5,
  };
}

function xScale({ x, axis, categories, series }: Plot): object {
  const scale = titled(x);
  if (axis === 'category') {
    const callback = (at: number): string => shortened(categories[at] ?? '');
    return { ...scale, type: axis, grid: { display: false }, ticks: { maxRotation: 45, callback } };
  }
  const places = series.flatMap(({ points }) => points.map((point) => point.x));
  if (axis === 'number') {
    // Whole numbers are often years or ids, where neither 2016.5 nor 2,016 would do.
    const isWhole = places.every(Number.isInteger);
    const ticks = isWhole ? { precision: 0, callback: (value: number) => String(value) } : {};
    return { ...scale, type: 'linear', ticks };
  }
  const ticks = timeTicks(places);
  return {
    ...scale,
    type: 'linear',
    bounds: 'data',
    afterBuildTicks: (built: Scale) =>
      (built.ticks = [...ticks.keys()].map((value) => ({ value }))),
    ticks: { maxRotation: 0, autoSkipPadding: 24, callback: (value: number) => ticks.get(value) },
  };
}

export function PlotChart({ plot, height }: { plot: Plot; height: number }): VNode {
  const { type, x, y, series } = plot;
  const config = useCallback(
    (theme: Theme) => ({
      type,
      data: {
        labels: plot.axis === 'category' ? plot.categories : undefined,
        datasets: series.map((one, index) => dataset(type, one, theme.series(index))),
      },
      options: {
        parsing: false as const,
        interaction: { mode: 'nearest' as const, intersect: false },
        plugins: {
          legend: { display: series.length > 1 },
          tooltip: {
            callbacks: {
              title: ([item]: { raw: unknown }[]) => (item?.raw as PlotPoint | undefined)?.label,
              label: (item: { raw: unknown; dataset: { label?: string } }) =>
                `${item.dataset.label ?? ''}: ${formatNumber((item.raw as PlotPoint).y)}`,
            },
          },
        },
        scales: { x: xScale(plot), y: y.length === 1 ? titled(y.join()) : {} },
      },
    }),
    [plot],
  );
  const drawn = t('{0} chart of {1} by {2}', chartTypeWord(type), y.join(', '), x);
  const kinds = series.map((one) => one.label).join(', ');
  return (
    <Chart
      label={series.length > y.length ? t('{0}, for {1}', drawn, kinds) : drawn}
      height={height}
      config={config}
    />
  );
}
