import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { Metrics } from '../../src/protocol/runs.ts';
import type { Interval, Intervals } from '../../src/protocol/training.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { bareMetric, lowerIsBetter } from '../../src/protocol/views-metrics.ts';
import { Icon } from '../shared/controls.tsx';
import { Tile, type Tone } from '../shared/layout.tsx';
import { meaningOf, orderMetrics, testMetrics } from '../shared/metric-words.ts';

interface Comparison {
  metric: string;
  value: number;
  baseline: number;
  interval: Interval | undefined;
}

function judge({
  metric,
  value,
  baseline,
  interval,
}: Comparison): [Tone, icon: string, words: string] {
  const gain = (value - baseline) * (lowerIsBetter(metric) ? -1 : 1);
  // A baseline's r2 is zero but for the luck of the split.
  const shown = metric === 'r2' && Math.abs(baseline) < 0.001 ? '≈ 0' : formatNumber(baseline);
  if (!gain) return ['neutral', 'dash', t('No better than baseline {0}', shown)];
  if (interval && interval[0] <= baseline && baseline <= interval[1]) {
    return ['neutral', 'dash', t('The interval includes baseline {0}', shown)];
  }
  return gain > 0
    ? ['good', 'check', t('Better than baseline {0}', shown)]
    : ['warning', 'warning', t('Worse than baseline {0}', shown)];
}

function Verdict(comparison: Comparison): VNode {
  const [tone, icon, words] = judge(comparison);
  return (
    <p
      class={`verdict ${tone}`}
      title={t(
        'The baseline is the average answer (the median for mae), or the column that the model names as its baseline.',
      )}
    >
      <Icon name={icon} /> {words}
    </p>
  );
}

/** A baseline that flags no row scores 0 on these, and even a worthless model beats that. */
const NEED_FLAGGED_ROWS = ['precision', 'recall', 'f1'];

function baselineOf(metric: string, metrics: Metrics): number | undefined {
  const baseline = metrics[`baseline_${metric}`];
  return baseline === 0 && NEED_FLAGGED_ROWS.includes(metric) ? undefined : baseline;
}

const MOST_TILES = 24;

interface Props {
  metrics: Metrics;
  intervals?: Intervals;
  first?: string;
  /** A script names its metrics as it likes, so none can be left out by its name. */
  all: boolean;
}

/** The test metrics, or for a run that was never tested, those it was judged by. */
export function MetricTiles({ metrics, intervals = {}, first, all }: Props): VNode {
  const keys = Object.keys(metrics);
  const tested = all ? keys : testMetrics(keys);
  const judged = keys.filter((key) => /^(cv|valid)_/.test(key));
  return (
    <div class="tiles">
      {orderMetrics(tested.length > 0 ? tested : judged, first)
        .slice(0, MOST_TILES)
        .map((key) => {
          const value = metrics[key] ?? NaN;
          const baseline = baselineOf(key, metrics);
          const interval = intervals[key];
          return (
            <Tile name={key} figure={formatNumber(value)}>
              {interval && <p>{t('95% interval: {0} to {1}', ...interval.map(formatNumber))}</p>}
              {baseline !== undefined && (
                <Verdict metric={key} value={value} baseline={baseline} interval={interval} />
              )}
              <p class="muted meaning">{meaningOf(bareMetric(key))}</p>
            </Tile>
          );
        })}
    </div>
  );
}
