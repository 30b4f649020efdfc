import { t } from '@vscode/l10n';
import type { ChartConfiguration } from 'chart.js';
import ChartJs from 'chart.js/auto';
import zoom from 'chartjs-plugin-zoom';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { StepRange } from '../../src/protocol/run-browsing.ts';
import type { MetricPoint } from '../../src/protocol/runs.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import type { Comparison } from '../../src/protocol/views.ts';
import { Chart, titled } from '../shared/chart.tsx';
import { Button, Checkbox, Dropdown } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';
import { MOST_LEGEND_ENTRIES, type Point } from '../shared/plots.tsx';
import { distinctNames } from '../shared/run-columns.ts';
import { Loaded } from '../shared/states.tsx';
import type { Theme } from '../shared/theme.ts';
import { host } from './host.ts';
import { useChoice } from './use-choice.tsx';

ChartJs.register(zoom);

const SMOOTHINGS = [0, 0.6, 0.9, 0.99];
const NARROWEST_STEPS = 4;

interface Overlay {
  metric: string;
  names: string[];
  curves: MetricPoint[][];
  logarithmic: boolean;
  steps: StepRange | undefined;
  onZoom: (steps: StepRange) => void;
}

function overlayChart(overlay: Overlay, theme: Theme): ChartConfiguration<'scatter', Point[]> {
  const { metric, names, curves, logarithmic, steps, onZoom } = overlay;
  const canDraw = (value: number): boolean => Number.isFinite(value) && (value > 0 || !logarithmic);
  const datasets = curves
    .map((curve, index) => ({
      label: names[index],
      data: curve.map(({ step, value }) => ({ x: step, y: canDraw(value) ? value : NaN })),
      borderColor: theme.series(index),
      backgroundColor: theme.series(index),
      showLine: true,
      pointRadius: curve.length > 30 ? 0 : 2.5,
    }))
    .filter(({ data }) => data.length > 0);
  return {
    type: 'scatter',
    data: { datasets },
    options: {
      interaction: { mode: 'nearest', intersect: false },
      scales: {
        x: { ...titled(t('Step')), min: steps?.from, max: steps?.to, ticks: { precision: 0 } },
        y: { ...titled(metric), type: logarithmic ? 'logarithmic' : 'linear' },
      },
      plugins: {
        legend: { display: datasets.length <= MOST_LEGEND_ENTRIES },
        zoom: {
          zoom: {
            mode: 'x',
            drag: { enabled: true, threshold: 4 },
            onZoomComplete: ({ chart: { scales } }) =>
              onZoom({ from: scales.x?.min ?? 0, to: scales.x?.max ?? 0 }),
          },
        },
      },
    },
  };
}

/** Zooming asks for the curves again, so that what thinning left out comes into view. */
export function CurvesCard({ runs, curveKeys }: Comparison): VNode {
  // Curves on held-out rows say more than those on training rows.
  const usual = curveKeys.find((key) => !key.startsWith('train_'));
  const [metric = '', control] = useChoice(t('Curve'), curveKeys, usual);
  const [smoothing, setSmoothing] = useState(0);
  const [logarithmic, setLogarithmic] = useState(false);
  const [steps, setSteps] = useState<StepRange>();
  const run_ids = runs.map((run) => run.run_id);
  const answer = host.useAnswer('curves', { run_ids, key: metric, smoothing, steps }, runs);

  const drawn = answer.status === 'ready' ? answer.data.flat().map(({ step }) => step) : [0];
  const { from, to } = steps ?? { from: Math.min(...drawn), to: Math.max(...drawn) };
  const zoomTo = (range: StepRange): void => {
    const start = Math.floor(range.from);
    setSteps({ from: start, to: Math.max(start + NARROWEST_STEPS, Math.ceil(range.to)) });
  };
  const move = (label: string, start: number, end: number, needsZoom = true): VNode => (
    <Button
      secondary
      disabled={needsZoom && !steps}
      onClick={() => zoomTo({ from: from + start * (to - from), to: from + end * (to - from) })}
    >
      {label}
    </Button>
  );

  const controls = (
    <div class="row">
      {control}
      <Dropdown
        label={t('Smoothing')}
        value={smoothing}
        options={SMOOTHINGS}
        describe={(weight) =>
          weight === 0 ? t({ message: 'None', comment: 'smoothing' }) : formatNumber(weight)
        }
        onChange={setSmoothing}
      />
      <Checkbox label={t('Log scale')} value={logarithmic} onChange={setLogarithmic} />
    </div>
  );
  const overlay = { metric, names: distinctNames(runs), logarithmic, steps, onZoom: zoomTo };
  return (
    <Card
      title={t('Learning curves')}
      hint={t('Drag across the chart to zoom.')}
      controls={controls}
    >
      <div class="overlay">
        <Loaded state={answer}>
          {(curves) => (
            <Chart
              label={
                steps
                  ? t('{0} against step, from {1} to {2}', metric, from, to)
                  : t('{0} against step', metric)
              }
              height={300}
              config={(theme) => overlayChart({ ...overlay, curves }, theme)}
            />
          )}
        </Loaded>
      </div>
      <div class="row">
        {move(t('Zoom In'), 0.25, 0.75, false)}
        {move(t('Earlier'), -0.5, 0.5)}
        {move(t('Later'), 0.5, 1.5)}
        <Button secondary disabled={!steps} onClick={() => setSteps(undefined)}>
          {t('Show All')}
        </Button>
      </div>
    </Card>
  );
}
