import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ColumnFigures, PeriodDrift } from '../../src/protocol/drift.ts';
import {
  describeMissing,
  describePeriod,
  describeTest,
  formatPsi,
} from '../../src/protocol/views-drift.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { sentences } from '../../src/protocol/views-words.ts';
import { Chart, titled } from '../shared/chart.tsx';
import { Dropdown } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';
import { SortedTable, type TableColumn } from '../shared/sorted-table.tsx';
import { flagWords } from './flags.ts';
import { DriftBadge, severity, TONES } from './status.tsx';

interface Props {
  by: string;
  periods: PeriodDrift[];
  features: string[];
}

/** A period as seen through one feature, whose figures and status stand in for the scores'. */
function throughFeature(period: PeriodDrift, feature: string): PeriodDrift {
  const score = period.features.find(({ name }) => name === feature) ?? null;
  return {
    ...period,
    score,
    status: score?.status ?? null,
    reasons: score ? flagWords(score) : [],
    notes: [],
    estimate: null,
    performance: null,
  };
}

function notesOn({ score, reasons, notes = [], performance }: PeriodDrift): string {
  const unseen = score?.new_categories.join(', ');
  const issuers = performance?.issued_by?.join(', ');
  return sentences(
    ...reasons,
    ...notes,
    !!issuers && t('Judged on the scores that version {0} issued.', issuers),
    !!unseen && t('Never seen in training: {0}', unseen),
  );
}

function PeriodNotes({ periods }: Pick<Props, 'periods'>): VNode | null {
  const noted = periods.filter(notesOn);
  if (noted.length === 0) return null;
  return (
    <ul class="reasons" aria-label={t('Notes')}>
      {noted.map((one) => (
        <li>
          <strong>{one.period}</strong>: {notesOn(one)}
        </li>
      ))}
    </ul>
  );
}

function columnsFor(by: string, periods: PeriodDrift[]): TableColumn<PeriodDrift>[] {
  const figure = (
    title: string,
    value: (score: ColumnFigures) => number | undefined,
    cell: (score: ColumnFigures) => string | null,
  ): TableColumn<PeriodDrift> => ({
    title,
    numeric: true,
    value: ({ score }) => (score ? value(score) : undefined),
    cell: ({ score }) => score && cell(score),
  });
  /** A column that is left out where no period has a figure for it. */
  const optional = (
    title: string,
    hint: string,
    value: (period: PeriodDrift) => number | undefined,
  ): TableColumn<PeriodDrift>[] =>
    periods.some((period) => value(period) !== undefined)
      ? [{ title, hint, numeric: true, value, cell: (period) => formatNumber(value(period)) }]
      : [];
  const hasMissing = periods.some(({ score }) => score && describeMissing(score.missing));
  return [
    { title: by, value: ({ period }) => period, cell: ({ period }) => period },
    {
      title: t('Rows'),
      numeric: true,
      value: ({ rows }) => rows,
      cell: ({ rows }) => formatNumber(rows),
    },
    ...optional(
      t('Left out'),
      t('Rows that the version learned from.'),
      (it) => it.learned_rows || undefined,
    ),
    {
      title: t('Status'),
      value: severity,
      cell: ({ status }) => (status ? <DriftBadge status={status} /> : t('Too few rows to judge')),
    },
    figure(
      'PSI',
      ({ psi }) => psi,
      ({ psi }) => formatPsi(psi),
    ),
    figure(
      t('Test'),
      ({ test }) => test?.statistic,
      ({ test }) => test && describeTest(test),
    ),
    ...(hasMissing
      ? [
          figure(
            t('Missing'),
            ({ missing }) => missing.actual,
            ({ missing }) => describeMissing(missing),
          ),
        ]
      : []),
    ...optional(
      t('Labelled'),
      t('Rows whose outcome is already known.'),
      (it) => it.performance?.rows,
    ),
    ...['ks', 'auc', 'rmse'].flatMap((name) =>
      optional(
        name,
        t('On the rows whose outcome is already known.'),
        (it) => it.performance?.actual[name],
      ),
    ),
    ...optional(t('Estimated auc'), t('Worked out with no labels.'), (it) => it.estimate?.auc),
  ];
}

export function TrendCard({ by, periods: all, features }: Props): VNode {
  // No column has an empty name, so that stands for the predictions.
  const [chosen, choose] = useState('');
  const feature = features.includes(chosen) ? chosen : '';
  const periods = feature ? all.map((period) => throughFeature(period, feature)) : all;
  const hint = feature
    ? t('How far {0} is in each period from its values in training.', feature)
    : t("How far each period's predictions are from their baseline. The colour is its verdict.");
  const picker = (
    <Dropdown
      label={t('Trend of')}
      value={feature}
      options={['', ...features]}
      describe={(name) => name || t('Predictions')}
      onChange={choose}
    />
  );
  return (
    <Card wide title={t('Trend')} hint={hint} controls={picker}>
      <Chart
        label={periods.map((one) => `${one.period}: ${describePeriod(one)}`).join('; ')}
        config={(theme) => ({
          type: 'bar',
          data: {
            labels: periods.map(({ period }) => period),
            datasets: [
              {
                data: periods.map(({ score }) => score?.psi ?? null),
                backgroundColor: periods.map(
                  ({ status }) => theme[status ? TONES[status] : 'muted'],
                ),
                maxBarThickness: 56,
                minBarLength: 3,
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
      <SortedTable label={t('Periods')} rows={periods} columns={columnsFor(by, periods)} />
      <PeriodNotes periods={periods} />
    </Card>
  );
}
