import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { PerformanceDrift } from '../../src/protocol/drift.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { Card } from '../shared/layout.tsx';
import { meaningOf, orderMetrics } from '../shared/metric-words.ts';
import { DriftBadge } from './status.tsx';

export function PerformanceCard({ performance }: { performance: PerformanceDrift }): VNode {
  const { status, rows, expected, actual } = performance;
  return (
    <Card
      title={t('Performance')}
      hint={t('On the {0} rows whose outcome is already known.', formatNumber(rows))}
      controls={status && <DriftBadge status={status} />}
    >
      <table class="data">
        <thead>
          <tr>
            <th scope="col">{t('Metric')}</th>
            <th scope="col" class="number">
              {t('When tested')}
            </th>
            <th scope="col" class="number">
              {t('Now')}
            </th>
          </tr>
        </thead>
        <tbody>
          {orderMetrics(Object.keys(actual)).map((key) => (
            <tr>
              <th scope="row" title={meaningOf(key)}>
                {key}
              </th>
              <td class="number">{formatNumber(expected[key])}</td>
              <td class="number">{formatNumber(actual[key])}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </Card>
  );
}
