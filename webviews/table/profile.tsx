import { t } from '@vscode/l10n';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ColumnFlag, ColumnProfile, TableProfile } from '../../src/protocol/profile.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { countRows, sentences } from '../../src/protocol/views-words.ts';
import { Badge, Card } from '../shared/layout.tsx';
import { SortedTable, type TableColumn } from '../shared/sorted-table.tsx';
import { Empty, Loaded } from '../shared/states.tsx';
import { ColumnDetail } from './column-detail.tsx';
import { CorrelationsCard } from './correlations.tsx';
import { estimateMark, formatMeasure, shareOf } from './figures.ts';
import { host } from './host.ts';

const flagWords = (): Record<ColumnFlag, { name: string; hint: string }> => ({
  empty: { name: t('empty'), hint: t('Every value is null.') },
  constant: {
    name: t('constant'),
    hint: t('It has only one value, so a model can learn nothing from it.'),
  },
  'id-like': {
    name: t('id-like'),
    hint: t('Nearly every row has its own value, so it suits a key and not a feature.'),
  },
});

/** The shape of a column at a glance. Its card has the figures. */
function Sparkline({ histogram, top_values }: ColumnProfile): ComponentChildren {
  const counts = (histogram.length > 0 ? histogram : top_values).map(({ count }) => count);
  const most = Math.max(...counts);
  if (!(most > 0)) return null;
  const width = Math.max(counts.length, 10);
  return (
    <svg
      class={histogram.length > 0 ? 'sparkline' : 'sparkline of-values'}
      viewBox={`0 0 ${width} 1`}
      preserveAspectRatio="none"
      aria-hidden="true"
    >
      {counts.map((count, x) => {
        const height = count > 0 ? Math.max(count / most, 0.05) : 0;
        return <rect x={x} y={1 - height} width={0.86} height={height} />;
      })}
    </svg>
  );
}

function overview(
  rows: number,
  chosen: string,
  choose: (name: string) => void,
): TableColumn<ColumnProfile>[] {
  const share = (
    title: string,
    count: (it: ColumnProfile) => number | null,
  ): TableColumn<ColumnProfile> => ({
    title,
    numeric: true,
    value: (it) => count(it) ?? undefined,
    cell: (it) => {
      const found = count(it);
      return found === null ? '–' : shareOf(found, rows);
    },
  });
  return [
    {
      title: t('Column'),
      value: ({ name }) => name,
      cell: ({ name }) => (
        <button class="link" aria-pressed={name === chosen} onClick={() => choose(name)}>
          {name}
        </button>
      ),
    },
    {
      title: t('Type'),
      value: ({ type }) => type,
      cell: ({ type }) => (
        <span class="muted clipped" title={type}>
          {type}
        </span>
      ),
    },
    { title: t('Shape'), value: ({ kind }) => kind, cell: (it) => <Sparkline {...it} /> },
    share(t('Missing'), ({ missing }) => missing),
    share(t('Zeros'), ({ zeros }) => zeros),
    {
      title: t('Distinct'),
      numeric: true,
      value: ({ distinct }) => distinct,
      cell: (it) => estimateMark(it, 'distinct') + formatNumber(it.distinct),
    },
    {
      title: t('Mean'),
      numeric: true,
      value: ({ mean }) => mean ?? undefined,
      cell: (it) => formatMeasure(it, it.mean),
    },
    {
      title: t('Flags'),
      value: ({ flags }) => flags[0],
      cell: ({ flags }) =>
        flags.map((flag) => (
          <span title={flagWords()[flag].hint}>
            <Badge tone={flag === 'id-like' ? 'neutral' : 'warning'}>
              {flagWords()[flag].name}
            </Badge>
          </span>
        )),
    },
  ];
}

function Profiled({ profile }: { profile: TableProfile }): VNode {
  const { rows, sample_rows, columns, correlations } = profile;
  const [name, choose] = useState<string>();
  const chosen =
    columns.find((it) => it.name === name) ??
    columns.find((it) => it.flags.length === 0) ??
    columns[0];
  if (rows === 0 || !chosen)
    return <Empty icon="graph" title={t('There are no rows to profile.')} />;
  const estimates =
    sample_rows !== null &&
    t('Figures with ≈ are estimates, from about {0}.', countRows(sample_rows));
  return (
    <div class="stack tab-page profile">
      <Card
        title={t('Columns')}
        hint={sentences(t('Choose a column to see it in detail.'), estimates)}
      >
        <SortedTable
          label={t('Columns')}
          rows={columns}
          columns={overview(rows, chosen.name, choose)}
        />
      </Card>
      <ColumnDetail column={chosen} rows={rows} />
      {correlations.columns.length > 1 && <CorrelationsCard {...correlations} />}
    </div>
  );
}

export function Profile(at: { version: number; committed: string }): VNode {
  return (
    <Loaded state={host.useAnswer('profile', at)} waiting={t('Profiling every column…')}>
      {(profile) => <Profiled profile={profile} />}
    </Loaded>
  );
}
