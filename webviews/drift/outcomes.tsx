import type { VNode } from 'preact';
import type { PerformanceDrift, PeriodDrift } from '../../src/protocol/drift.ts';
import { counted, formatNumber } from '../../src/protocol/views-format.ts';
import { Chart, titled } from '../shared/chart.tsx';
import { Card } from '../shared/layout.tsx';
import { meaningOf, orderMetrics } from '../shared/metric-words.ts';
import { DriftBadge, formatPsi, TONES } from './status.tsx';

export function PerformanceCard({ performance }: { performance: PerformanceDrift }): VNode {
  const { status, expected, actual } = performance;
  return (
    <Card
      title="Performance"
      hint="On the rows whose outcome is already known."
      controls={<DriftBadge status={status} />}
    >
      <table class="data">
        <thead>
          <tr>
            <th scope="col">Metric</th>
            <th scope="col" class="number">
              When tested
            </th>
            <th scope="col" class="number">
              Now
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

function describePeriod({ rows, status, score_psi }: PeriodDrift): string {
  const verdict =
    status && score_psi !== null ? `${status}, PSI ${formatPsi(score_psi)}` : 'Too few to judge';
  return `${verdict} (${counted(rows, 'row')})`;
}

export function TrendCard({ by, periods }: { by: string; periods: PeriodDrift[] }): VNode {
  const unjudged = periods.filter(({ status }) => status === null).length;
  const gap = unjudged > 0 ? ` ${counted(unjudged, 'period')} had too few rows to judge.` : '';
  return (
    <Card
      wide
      title="Trend"
      hint={`How far each period's predictions are from those in training. The colour is its verdict.${gap}`}
    >
      <Chart
        label={periods.map((one) => `${one.period}: ${describePeriod(one)}`).join('; ')}
        config={(theme) => ({
          type: 'bar',
          data: {
            labels: periods.map(({ period }) => period),
            datasets: [
              {
                data: periods.map(({ score_psi }) => score_psi),
                backgroundColor: periods.map(
                  ({ status }) => theme[status ? TONES[status] : 'muted'],
                ),
                maxBarThickness: 56,
              },
            ],
          },
          options: {
            interaction: { mode: 'index', intersect: false },
            plugins: {
              legend: { display: false },
              tooltip: { callbacks: { label: (it) => periods.map(describePeriod)[it.dataIndex] } },
            },
            scales: {
              x: { ...titled(by), grid: { display: false } },
              y: { ...titled('PSI'), suggestedMax: 0.3 },
            },
          },
        })}
      />
    </Card>
  );
}
