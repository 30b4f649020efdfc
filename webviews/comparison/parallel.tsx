import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { lowerIsBetter } from '../../src/protocol/views-metrics.ts';
import { sentences } from '../../src/protocol/views-words.ts';
import { Card } from '../shared/layout.tsx';
import { shortened } from '../shared/plots.tsx';
import { extentOf, labelAt, type Dimension } from './dimensions.ts';
import { useChoice } from './use-choice.tsx';

const MOST_PARAMS = 8;
const MOST_TICKS = 8;
const FRAME = { width: 1000, height: 290, side: 100, top: 40, bottom: 250, absent: 278 };

/** How far up its axis a value lies, from 0 to 1. */
function scaleOf(dimension: Dimension): (value: number) => number {
  const { low, high } = extentOf(dimension);
  return (value) => (value - low) / (high - low);
}

const heightAt = (share: number): number =>
  Number.isNaN(share) ? FRAME.absent : FRAME.bottom - share * (FRAME.bottom - FRAME.top);

function Axis({ dimension, x }: { dimension: Dimension; x: number }): VNode {
  const { low, high } = extentOf(dimension);
  const scale = scaleOf(dimension);
  const { categories = [], values } = dimension;
  const ticks =
    categories.length > 0 && categories.length <= MOST_TICKS ? [...categories.keys()] : [low, high];
  return (
    <g transform={`translate(${x})`}>
      <line y1={FRAME.top} y2={FRAME.bottom} />
      <text class="axis-name" y={FRAME.top - 20}>
        {shortened(dimension.key)}
      </text>
      {ticks.map((value) => (
        <text x={6} y={heightAt(scale(value))}>
          {shortened(labelAt(dimension, value))}
        </text>
      ))}
      {values.includes(NaN) && (
        <text x={6} y={FRAME.absent}>
          {t('none')}
        </text>
      )}
    </g>
  );
}

export function ParallelCard(props: { names: string[]; dimensions: Dimension[] }): VNode | null {
  const { names, dimensions } = props;
  const { params = [], metrics = [] } = Object.groupBy(dimensions, ({ kind }) => kind);
  const [key, control] = useChoice(
    t('Metric'),
    metrics.map((metric) => metric.key),
  );
  const outcome = metrics.find((metric) => metric.key === key);
  if (!outcome || params.length === 0) return null;

  const axes = [...params.slice(0, MOST_PARAMS), outcome];
  const xOf = (axis: number): number =>
    FRAME.side + (axis * (FRAME.width - 2 * FRAME.side)) / (axes.length - 1);
  const shares = axes.map((axis) => axis.values.map(scaleOf(axis)));
  const lines = names.map((name, run) => {
    const share = shares.at(-1)?.[run] ?? NaN;
    const merit = (lowerIsBetter(outcome.key) ? 1 - share : share) || 0;
    const points = shares.map((axis, at) => `${xOf(at)},${heightAt(axis[run] ?? NaN)}`).join(' ');
    return { name, merit, points };
  });
  const cut =
    params.length > MOST_PARAMS && t('The first {0} of {1} params.', MOST_PARAMS, params.length);
  return (
    <Card
      title={t('Parallel coordinates')}
      hint={sentences(t('A line for each run: the bluer, the better.'), cut)}
      controls={control}
    >
      <svg
        class="parallel"
        viewBox={`0 0 ${FRAME.width} ${FRAME.height}`}
        role="img"
        aria-label={t("Each run's {0}", axes.map((axis) => axis.key).join(', '))}
      >
        {lines
          .sort((a, b) => a.merit - b.merit)
          .map(({ name, merit, points }) => (
            <polyline points={points} style={{ '--merit': `${100 * merit ** 2}%` }}>
              <title>{name}</title>
            </polyline>
          ))}
        {axes.map((axis, at) => (
          <Axis dimension={axis} x={xOf(at)} />
        ))}
      </svg>
    </Card>
  );
}
