import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ModelVersion } from '../../src/protocol/models.ts';
import { formatTime } from '../../src/protocol/views-format.ts';
import { firstMetric, formatMetric } from '../../src/protocol/views-metrics.ts';
import { stageWord } from '../../src/protocol/views-words.ts';
import { Button } from '../shared/controls.tsx';
import { Badge, Card } from '../shared/layout.tsx';
import { SortedTable, type TableColumn } from '../shared/sorted-table.tsx';
import { Empty } from '../shared/states.tsx';
import { act, host } from './host.ts';
import { Notes } from './notes.tsx';

const figureOf = ({ metric, metrics }: ModelVersion) =>
  firstMetric(metrics, metric === null ? [] : [metric]);

function columns(shown: number, show: (version: number) => void): TableColumn<ModelVersion>[] {
  return [
    {
      title: t('Version'),
      value: ({ version }) => version,
      cell: ({ version }) => (
        <button class="link" aria-current={version === shown} onClick={() => show(version)}>
          {t('Version {0}', version)}
        </button>
      ),
    },
    {
      title: t('Stage'),
      value: ({ stage }) => stage,
      cell: ({ stage }) =>
        stage === 'Production' ? <Badge tone="good">{stageWord(stage)}</Badge> : stageWord(stage),
    },
    {
      title: t('Aliases'),
      value: ({ aliases }) => aliases[0],
      cell: ({ aliases }) => aliases.map((alias) => <span class="chip">@{alias}</span>),
    },
    { title: t('Learner'), value: (it) => it.learner ?? undefined, cell: (it) => it.learner },
    {
      title: t('Test metric'),
      numeric: true,
      value: (version) => figureOf(version)?.value,
      cell: (version) => {
        const figure = figureOf(version);
        return figure && formatMetric(figure);
      },
    },
    {
      title: t({ message: 'Registered', comment: 'heading of a date' }),
      value: (it) => it.created_at,
      cell: (it) => formatTime(it.created_at),
    },
  ];
}

function Details({ of, canScore }: { of: ModelVersion; canScore: boolean }): VNode {
  const { version, stage, run_id, inputs, signature } = of;
  return (
    <div class="cards">
      <Card title={t('Version {0}', version)} hint={stageWord(stage)}>
        <Notes {...of} />
        {Object.entries(inputs).map(([table, read]) => (
          <p class="muted">{t('Trained on version {0} of {1}', read, table)}</p>
        ))}
        <div class="row">
          {stage !== 'Production' && (
            <Button icon="rocket" onClick={act('promote', version)}>
              {t('Promote…')}
            </Button>
          )}
          {canScore && (
            <Button secondary onClick={act('score', version)}>
              {t('Score')}
            </Button>
          )}
          <Button secondary onClick={act('setAlias', version)}>
            {t('Alias…')}
          </Button>
          <Button secondary onClick={act('changeStage', version)}>
            {t('Stage…')}
          </Button>
          <Button secondary onClick={act('exportModel', version)}>
            {t('Export…')}
          </Button>
          {run_id !== null && (
            <Button secondary onClick={() => void host.ask('openRun', run_id)}>
              {t('Open Run')}
            </Button>
          )}
        </div>
      </Card>
      <Card title={t('Signature')} hint={t('The columns that a row needs to be predicted.')}>
        {signature.length === 0 ? (
          <p class="muted">{t("Medallion did not train this version. See its run's artifacts.")}</p>
        ) : (
          <SortedTable
            label={t('Input columns')}
            rows={signature}
            columns={[
              { title: t('Column'), value: ({ name }) => name, cell: ({ name }) => name },
              { title: t('Type'), value: ({ type }) => type, cell: ({ type }) => type },
            ]}
          />
        )}
      </Card>
    </div>
  );
}

interface Props {
  versions: ModelVersion[];
  /** The version to show until another is chosen. */
  first: ModelVersion | undefined;
  canScore: boolean;
}

export function Versions({ versions, first, canScore }: Props): VNode {
  const [chosen, choose] = useState<number>();
  const shown = versions.find(({ version }) => version === chosen) ?? first;
  if (!shown) return <Empty icon="package" title={t('This model has no versions yet.')} />;
  return (
    <div class="stack versions">
      <SortedTable
        label={t('Versions')}
        rows={versions.toReversed()}
        columns={columns(shown.version, choose)}
      />
      <Details of={shown} canScore={canScore} />
    </div>
  );
}
