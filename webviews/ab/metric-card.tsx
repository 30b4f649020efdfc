import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { Arm, Estimate, MetricComparison } from '../../src/protocol/serving.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { Badge, Card } from '../shared/layout.tsx';
import { meaningOf } from '../shared/metric-words.ts';

export const ARMS = ['champion', 'challenger'] as const;

export const armName = (arm: Arm): string => (arm === 'champion' ? t('Champion') : t('Challenger'));

function describe({ value, low, high }: Estimate): string {
  if (low === null) return formatNumber(value);
  return t('{0} ({1} to {2})', formatNumber(value), formatNumber(low), formatNumber(high));
}

function Verdict({ better, p_value }: MetricComparison): VNode {
  if (better === 'challenger') return <Badge tone="good">{t('Challenger is better')}</Badge>;
  if (better === 'champion') return <Badge tone="warning">{t('Champion is better')}</Badge>;
  return (
    <Badge tone="neutral">{p_value === null ? t('Too few labels') : t('Could be chance')}</Badge>
  );
}

/** Both arms' intervals on one scale. The figures beside them say the same. */
export function MetricCard({ metric }: { metric: MetricComparison }): VNode {
  const ends = ARMS.flatMap((arm) => [metric[arm].low, metric[arm].value, metric[arm].high]).filter(
    (end): end is number => Number.isFinite(end),
  );
  const [least, most] = [Math.min(...ends), Math.max(...ends)];
  const place = (value: number): string =>
    `${most > least ? (100 * (value - least)) / (most - least) : 50}%`;
  const difference = describe(metric.difference);
  return (
    <Card wide title={metric.name} hint={meaningOf(metric.name)} controls={<Verdict {...metric} />}>
      <div class="intervals">
        {ARMS.map((arm) => {
          const { value, low, high } = metric[arm];
          return (
            <>
              <span>{armName(arm)}</span>
              <svg class={arm} aria-hidden="true">
                {low !== null && high !== null && (
                  <line x1={place(low)} x2={place(high)} y1="7" y2="7" />
                )}
                {Number.isFinite(value) && <circle cx={place(value)} cy="7" r="4" />}
              </svg>
              <span>{describe(metric[arm])}</span>
            </>
          );
        })}
      </div>
      <p class="muted">
        {metric.p_value === null
          ? t('Challenger minus champion: {0}', difference)
          : t('Challenger minus champion: {0}, p = {1}', difference, formatNumber(metric.p_value))}
      </p>
    </Card>
  );
}
