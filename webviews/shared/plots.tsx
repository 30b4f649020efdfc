import { t } from '@vscode/l10n';
import type { ChartDataset } from 'chart.js';
import type { VNode } from 'preact';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { Chart, titled, translucent } from './chart.tsx';
import type { Theme } from './theme.ts';

export interface Point {
  x: number;
  y: number;
}

export interface Series {
  label: string;
  points: Point[];
  /** Which of the theme's series colours to use. Default: its place in the list. */
  colour?: number;
}

export function zip(xs: readonly number[], ys: readonly number[]): Point[] {
  return xs.map((x, index) => ({ x, y: ys[index] ?? NaN }));
}

/** Long names would squeeze a plot to nothing. Its tooltip still gives them whole. */
export function shortened(name: string): string {
  return name.length > 28 ? `${name.slice(0, 27)}…` : name;
}

function guideLine(points: Point[], theme: Theme): ChartDataset<'scatter', Point[]> {
  return {
    data: points,
    pointHitRadius: 0,
    showLine: true,
    pointRadius: 0,
    borderWidth: 1,
    borderDash: [4, 4],
    borderColor: theme.muted,
  };
}

interface XyPlotProps {
  x: string;
  y: string;
  series: Series[];
  /** `line` joins the points, `dots` does not, and `both` joins and marks them. */
  marks: 'line' | 'dots' | 'both';
  /** A grey dashed line for the eye to judge by. */
  guide?: Point[];
  /** Names the series even if there is only one. */
  named?: boolean;
  /** Both axes run from 0 to 1. */
  unit?: boolean;
}

export const MOST_LEGEND_ENTRIES = 12;

export function XyPlot({ x, y, series, marks, guide, named, unit }: XyPlotProps): VNode {
  const range = unit ? { min: 0, max: 1 } : {};
  const display = (named ?? series.length > 1) && series.length <= MOST_LEGEND_ENTRIES;
  const dataset = (one: Series, colour: string): ChartDataset<'scatter', Point[]> => ({
    label: one.label,
    data: one.points,
    showLine: marks !== 'dots',
    borderColor: colour,
    backgroundColor: marks === 'dots' ? translucent(colour, 0.4) : colour,
    pointBorderWidth: 0,
    pointRadius: marks === 'line' && one.points.length > 1 ? 0 : marks === 'dots' ? 2.5 : 3.5,
  });
  return (
    <Chart
      label={t('{0} against {1}', y, x)}
      config={(theme) => ({
        type: 'scatter',
        data: {
          datasets: [
            ...series.map((one, index) => dataset(one, theme.series(one.colour ?? index))),
            ...(guide ? [guideLine(guide, theme)] : []),
          ],
        },
        options: {
          interaction: { mode: 'nearest', intersect: false },
          plugins: { legend: { display, labels: { filter: ({ text }) => Boolean(text) } } },
          scales: { x: { ...titled(x), ...range }, y: { ...titled(y), ...range } },
        },
      })}
    />
  );
}

interface RankedBarsProps {
  /** What the bars measure. */
  measure: string;
  bars: { name: string; value: number; colour?: number }[];
  format?: (value: number) => string;
}

/** Horizontal bars, one to a name. */
export function RankedBars({ measure, bars, format = formatNumber }: RankedBarsProps): VNode {
  const told = bars.map(({ name, value }) => `${name} ${format(value)}`).join(', ');
  return (
    <Chart
      label={`${measure}: ${told}`}
      height={Math.max(150, 56 + bars.length * 20)}
      config={(theme) => ({
        type: 'bar',
        data: {
          labels: bars.map((bar) => bar.name),
          datasets: [
            {
              data: bars.map((bar) => bar.value),
              backgroundColor: bars.map((bar) => theme.series(bar.colour ?? 0)),
              maxBarThickness: 32,
            },
          ],
        },
        options: {
          indexAxis: 'y',
          plugins: {
            legend: { display: false },
            tooltip: { callbacks: { label: (item) => format(Number(item.raw)) } },
          },
          scales: {
            x: { ...titled(measure), ticks: { callback: (value) => format(Number(value)) } },
            y: {
              grid: { display: false },
              ticks: { autoSkip: false, callback: (_, at) => shortened(bars[at]?.name ?? '') },
            },
          },
        },
      })}
    />
  );
}

interface ColumnsProps {
  x: string;
  y: string;
  labels: string[];
  series: { label: string; values: number[] }[];
  format?: (value: number) => string;
  /** The bars touch, as in a histogram. */
  touching?: boolean;
  height?: number;
}

/** Upright bars, side by side where there are several series. */
export function Columns(props: ColumnsProps): VNode {
  const { x, y, labels, series, format = formatNumber, touching, height } = props;
  const widths = touching
    ? { categoryPercentage: 1, barPercentage: 0.94 }
    : { maxBarThickness: 56 };
  return (
    <Chart
      label={t('{0} by {1}', y, x)}
      height={height}
      config={(theme) => ({
        type: 'bar',
        data: {
          labels,
          datasets: series.map(({ label, values }, index) => ({
            label,
            data: values,
            backgroundColor: theme.series(index),
            ...widths,
          })),
        },
        options: {
          interaction: { mode: 'index', intersect: false },
          plugins: {
            legend: { display: series.length > 1 },
            tooltip: {
              callbacks: {
                label: (item) => `${item.dataset.label ?? ''}: ${format(Number(item.raw))}`,
              },
            },
          },
          scales: {
            x: {
              ...titled(x),
              grid: { display: false },
              ticks: {
                maxRotation: touching ? 0 : 45,
                autoSkipPadding: touching ? 16 : 0,
                callback: (at) => shortened(labels[Number(at)] ?? ''),
              },
            },
            y: { ...titled(y), ticks: { callback: (value) => format(Number(value)) } },
          },
        },
      })}
    />
  );
}
