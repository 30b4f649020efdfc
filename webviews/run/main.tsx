import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { MLFLOW_TAGS, RUN_TAGS } from '../../src/protocol/runs.ts';
import { FITTED_ON_TAG } from '../../src/protocol/training.ts';
import { isSerious } from '../../src/protocol/views-findings.ts';
import { formatDuration, formatTime } from '../../src/protocol/views-format.ts';
import { driftWord, stageWord } from '../../src/protocol/views-words.ts';
import type { RunPage } from '../../src/protocol/views.ts';
import { Button, Tabs, Tag } from '../shared/controls.tsx';
import { Header, Notice } from '../shared/layout.tsx';
import { mount } from '../shared/mount.tsx';
import { duration } from '../shared/run-columns.ts';
import { StatusBadge } from '../shared/runs-table.tsx';
import { Empty } from '../shared/states.tsx';
import { Artifacts } from './artifacts.tsx';
import { Details } from './details.tsx';
import { Evaluation } from './evaluation.tsx';
import { Explanations } from './explanations.tsx';
import { Findings } from './findings.tsx';
import { host } from './host.ts';
import { Overview } from './overview.tsx';
import './run.css';

const TABS = ['overview', 'evaluation', 'explanations', 'artifacts', 'details'] as const;
const BUILT_IN_ONLY = ['evaluation', 'explanations'];

const tabTitle = (tab: (typeof TABS)[number]): string =>
  ({
    overview: t('Overview'),
    evaluation: t('Evaluation'),
    explanations: t('Explanations'),
    artifacts: t('Artifacts'),
    details: t('Details'),
  })[tab];

function RunHeader({ page: { run, winner, version, findings } }: { page: RunPage }): VNode {
  const taken = duration(run);
  const fittedOn = (winner ?? run).tags[FITTED_ON_TAG];
  const monitored = run.tags[RUN_TAGS.monitored];
  const badges = (
    <>
      <StatusBadge status={run.status} />
      {run.lifecycle_stage === 'deleted' && (
        <Tag>{t({ message: 'Deleted', comment: 'a run' })}</Tag>
      )}
      {version && <Tag>{`${t('Version {0}', version.version)} · ${stageWord(version.stage)}`}</Tag>}
    </>
  );
  const facts = [
    winner !== null && winner.run_id !== run.run_id && t('Winner: {0}', winner.name),
    run.parent_run_id !== null && run.tags[RUN_TAGS.model],
    monitored && t('Verdict: {0}', driftWord(run.tags[RUN_TAGS.drift] ?? '')),
    formatTime(run.start_time),
    taken !== undefined && t('took {0}', formatDuration(taken)),
    fittedOn && t('fitted on {0}', fittedOn),
  ];
  return (
    <Header title={run.name} badges={badges} facts={facts}>
      <Button secondary icon="git-compare" onClick={() => void host.ask('compare', null)}>
        {t('Compare')}
      </Button>
      {monitored && (
        <Button icon="pulse" onClick={() => void host.ask('openDrift', null)}>
          {t('Open Report')}
        </Button>
      )}
      {version && version.stage !== 'Production' && (
        <Button
          secondary={findings?.some(isSerious)}
          icon="rocket"
          onClick={() => void host.ask('promote', version)}
        >
          {t('Promote…')}
        </Button>
      )}
    </Header>
  );
}

function NoPlots({ running }: { running: boolean }): VNode {
  return (
    <Empty
      icon="graph"
      title={running ? t('This run has no plots yet.') : t('This run has no plots.')}
    >
      <p>{t("They are made for each learner's best run, when a training finishes.")}</p>
    </Empty>
  );
}

function NoExplanations({ running }: { running: boolean }): VNode {
  return (
    <Empty
      icon="graph"
      title={running ? t('This run has no explanations yet.') : t('This run has no explanations.')}
    >
      <p>{t('They are made for the winner, when a training finishes.')}</p>
    </Empty>
  );
}

function RunView({ page }: { page: RunPage }): VNode {
  const { run, winner, plots, findings } = page;
  const [tab, setTab] = useState<(typeof TABS)[number]>('overview');
  const error = run.tags[RUN_TAGS.error];
  const running = run.status === 'RUNNING';
  const content = {
    overview: <Overview page={page} />,
    evaluation: plots ? <Evaluation plots={plots} /> : <NoPlots running={running} />,
    explanations:
      winner && !running ? (
        <Explanations runId={winner.run_id} />
      ) : (
        <NoExplanations running={running} />
      ),
    artifacts: <Artifacts run={winner ?? run} />,
    details: <Details page={page} />,
  };
  const note = run.tags[MLFLOW_TAGS.note];
  const tabs = TABS.filter((name) => RUN_TAGS.model in run.tags || !BUILT_IN_ONLY.includes(name));
  return (
    <div class="page stack">
      <RunHeader page={page} />
      {error && <Notice tone={run.status === 'FAILED' ? 'bad' : 'warning'}>{error}</Notice>}
      {findings && <Findings findings={findings} />}
      {note && (
        <Notice tone="neutral">
          <p class="note">{note}</p>
        </Notice>
      )}
      <Tabs
        label={t('Parts of the run')}
        names={tabs}
        describe={tabTitle}
        value={tab}
        onChange={setTab}
      >
        {content[tab]}
      </Tabs>
    </div>
  );
}

mount(host, (page) => <RunView page={page} />);
