import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { Calibration, DriftReport, PerformanceDrift } from '../../src/protocol/drift.ts';
import type { Metrics } from '../../src/protocol/runs.ts';
import { formatNumber, formatShare } from '../../src/protocol/views-format.ts';
import { countRows, sentences } from '../../src/protocol/views-words.ts';
import { Badge, Card } from '../shared/layout.tsx';
import { meaningOf, orderMetrics } from '../shared/metric-words.ts';
import { DriftBadge } from './status.tsx';

function describeLabels({ rows, label_coverage = 1 }: PerformanceDrift): string {
  return sentences(
    t('On the {0} rows whose outcome is already known.', formatNumber(rows)),
    label_coverage < 1 && t('Labels cover {0} of the rows.', formatShare(label_coverage)),
  );
}

function describeCalibration({ class: name, predicted, observed }: Calibration): string {
  return name === null
    ? t(
        'The mean prediction is {0}, and the mean outcome is {1}.',
        formatNumber(predicted),
        formatNumber(observed),
      )
    : t(
        'The model expects {0} of the rows to be of class {1}, and {2} are.',
        formatShare(predicted),
        name,
        formatShare(observed),
      );
}

const Worse = (): VNode => <Badge tone="warning">{t('Worse')}</Badge>;

/** What the labels show, beside what the probabilities lead one to expect. Either may be absent. */
export function PerformanceCard({ report }: { report: DriftReport }): VNode | null {
  const { performance, estimate } = report;
  const shown = performance?.actual ?? estimate;
  if (!shown) return null;
  const { status, calibration, worse = [] } = performance ?? {};
  const sides: [title: string, Metrics | null | undefined][] = [
    [t('When tested'), performance?.expected],
    [t('Estimated'), estimate],
    [t('Now'), performance?.actual],
  ];
  const columns = sides.flatMap(([title, metrics]) => (metrics ? [{ title, metrics }] : []));
  return (
    <Card
      title={t('Performance')}
      hint={performance ? describeLabels(performance) : t('There are no labels to judge by yet.')}
      controls={status && <DriftBadge status={status} />}
    >
      <table class="data">
        <thead>
          <tr>
            <th scope="col">{t('Metric')}</th>
            {columns.map(({ title }) => (
              <th scope="col" class="number">
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {orderMetrics(Object.keys(shown)).map((key) => (
            <tr>
              <th scope="row" title={meaningOf(key)}>
                {key} {worse.includes(key) && <Worse />}
              </th>
              {columns.map(({ metrics }) => (
                <td class="number">{formatNumber(metrics[key])}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {calibration && (
        <p>
          {describeCalibration(calibration)} {worse.includes('calibration') && <Worse />}
        </p>
      )}
      {estimate && (
        <p class="muted">
          {t(
            'The estimate comes from the probabilities of {0}, with no labels. It cannot see a change in how the target depends on the features.',
            countRows(report.rows),
          )}
        </p>
      )}
    </Card>
  );
}
