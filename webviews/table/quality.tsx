import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ExpectationResult, Quality } from '../../src/protocol/builds.ts';
import { DROPPED_SUFFIX } from '../../src/protocol/tables.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { AS_STORED } from '../grid/arrangement.ts';
import { RowsView } from '../grid/rows-view.tsx';
import { Badge, Card, Tile } from '../shared/layout.tsx';
import { sentence } from '../shared/sentence.ts';
import { SortedTable, type TableColumn } from '../shared/sorted-table.tsx';
import { Empty, Loaded } from '../shared/states.tsx';
import { shareOf } from './figures.ts';
import { host } from './host.ts';

interface QualityProps {
  table: string;
  version: number;
  committed: string;
}

function Outcome({ failed, on_fail }: ExpectationResult): VNode {
  if (failed === 0) return <Badge tone="good">{t('Passed')}</Badge>;
  return <Badge tone="warning">{on_fail === 'drop' ? t('Rows dropped') : t('Rows kept')}</Badge>;
}

function expectationColumns(rows: number): TableColumn<ExpectationResult>[] {
  const failed = (it: ExpectationResult): number => it.failed;
  return [
    {
      title: t('Expectation'),
      value: ({ name }) => name,
      cell: ({ name, check }) => <span title={check}>{name}</span>,
    },
    { title: t('On failure'), value: ({ on_fail }) => on_fail, cell: ({ on_fail }) => on_fail },
    {
      title: t('Failed rows'),
      numeric: true,
      value: failed,
      cell: (it) => formatNumber(it.failed),
    },
    { title: t('Share'), numeric: true, value: failed, cell: (it) => shareOf(it.failed, rows) },
    { title: t('Outcome'), value: failed, cell: (it) => <Outcome {...it} /> },
  ];
}

function DroppedRows({ table, version, committed }: QualityProps): VNode {
  const [arrangement, setArrangement] = useState(AS_STORED);
  const name = table + DROPPED_SUFFIX;
  return (
    <Card
      title={t('Dropped rows')}
      hint={t(
        'The last column names the checks that each row failed. In SQL, these are {0}.',
        name,
      )}
    >
      <div class="dropped-rows">
        <RowsView
          host={host}
          label={t('Rows that were dropped')}
          source={{ table: name, version }}
          revision={committed}
          arrangement={arrangement}
          onArrange={setArrangement}
        />
      </div>
    </Card>
  );
}

function Findings({ quality, ...props }: QualityProps & { quality: Quality }): VNode {
  const { input_rows, expectations, dropped_rows, duplicate_rows, null_key_rows } = quality;
  const tile = (name: string, rows: number): VNode => (
    <Tile name={name} figure={formatNumber(rows)}>
      <p class="muted">{t('{0} of the rows checked', shareOf(rows, input_rows))}</p>
    </Tile>
  );
  return (
    <div class="stack tab-page">
      <div class="tiles">
        <Tile name={t('Rows checked')} figure={formatNumber(input_rows)} />
        {tile(t('Dropped by expectations'), dropped_rows)}
        {tile(t('Duplicates removed'), duplicate_rows)}
        {null_key_rows > 0 && tile(t('Kept with a null key'), null_key_rows)}
      </div>
      {expectations.length > 0 && (
        <Card title={t('Expectations')}>
          <SortedTable
            label={t('Expectations')}
            rows={expectations}
            columns={expectationColumns(input_rows)}
          />
        </Card>
      )}
      {dropped_rows > 0 && <DroppedRows {...props} />}
    </div>
  );
}

export function QualityTab(props: QualityProps): VNode {
  const { version, committed } = props;
  return (
    <Loaded state={host.useAnswer('quality', { version }, committed)}>
      {(quality) =>
        quality ? (
          <Findings {...props} quality={quality} />
        ) : (
          <Empty icon="checklist" title={t('No checks were recorded for version {0}.', version)}>
            <p>
              {sentence(
                t(
                  'Give the table a {0} or an {1} list in medallion.yaml, and each build will count the rows that fail.',
                ),
                <code>key</code>,
                <code>expect</code>,
              )}
            </p>
          </Empty>
        )
      }
    </Loaded>
  );
}
