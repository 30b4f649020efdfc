import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { Metrics } from '../../src/protocol/runs.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { bareMetric, lowerIsBetter } from '../../src/protocol/views-metrics.ts';
import { Icon } from '../shared/controls.tsx';
import { Tile } from '../shared/layout.tsx';
import { meaningOf, orderMetrics, testMetrics } from '../shared/metric-words.ts';

function Verdict(props: { metric: string; value: number; baseline: number }): VNode {
  const gain = (props.value - props.baseline) * (lowerIsBetter(props.metric) ? -1 : 1);
  // A baseline's r2 is zero but for the luck of the split.
  const negligible = props.metric === 'r2' && Math.abs(props.baseline) < 0.001;
  const baseline = negligible ? '≈ 0' : formatNumber(props.baseline);
  const [tone, icon, words] =
    gain > 0
      ? ['good', 'check', t('Better than baseline {0}', baseline)]
      : gain < 0
        ? ['warning', 'warning', t('Worse than baseline {0}', baseline)]
        : ['neutral', 'dash', t('No better than baseline {0}', baseline)];
  return (
    <p
      class={`verdict ${tone}`}
      title={t(
        'The baseline is the average answer, or the column that the model names as its baseline.',
      )}
    >
      <Icon name={icon} /> {words}
    </p>
  );
}

const MOST_TILES = 24;

interface Props {
  metrics: Metrics;
  first?: string;
  /** A script names its metrics as it likes, so none can be left out by its name. */
  all: boolean;
}

/** The test metrics, or for a run that was never tested, those it was judged by. */
export function MetricTiles({ metrics, first, all }: Props): VNode {
  const keys = Object.keys(metrics);
  const tested = all ? keys : testMetrics(keys);
  const judged = keys.filter((key) => /^(cv|valid)_/.test(key));
  return (
    <div class="tiles">
      {orderMetrics(tested.length > 0 ? tested : judged, first)
        .slice(0, MOST_TILES)
        .map((key) => {
          const value = metrics[key] ?? NaN;
          const baseline = metrics[`baseline_${key}`];
          return (
            <Tile name={key} figure={formatNumber(value)}>
              {baseline !== undefined && <Verdict metric={key} value={value} baseline={baseline} />}
              <p class="muted meaning">{meaningOf(bareMetric(key))}</p>
            </Tile>
          );
        })}
    </div>
  );
}
