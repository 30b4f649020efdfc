import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { MLFLOW_TAGS, RUN_TAGS } from '../../src/protocol/runs.ts';
import { FITTED_ON_TAG } from '../../src/protocol/training.ts';
import { formatDuration, formatTime } from '../../src/protocol/views-format.ts';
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
import { host } from './host.ts';
import { Overview } from './overview.tsx';
import './run.css';

const TABS = ['Overview', 'Evaluation', 'Explanations', 'Artifacts', 'Details'] as const;
const BUILT_IN_ONLY = ['Evaluation', 'Explanations'];
const MADE_FOR = { plots: "each learner's best run", explanations: 'the winner' };

function RunHeader({ page: { run, winner, version } }: { page: RunPage }): VNode {
  const taken = duration(run);
  const fittedOn = (winner ?? run).tags[FITTED_ON_TAG];
  const monitored = run.tags[RUN_TAGS.monitored];
  const badges = (
    <>
      <StatusBadge status={run.status} />
      {run.lifecycle_stage === 'deleted' && <Tag>Deleted</Tag>}
      {version && <Tag>{`Version ${version.version} · ${version.stage}`}</Tag>}
    </>
  );
  const facts = [
    winner !== null && winner.run_id !== run.run_id && `Winner: ${winner.name}`,
    run.parent_run_id !== null && run.tags[RUN_TAGS.model],
    monitored && `Verdict: ${run.tags[RUN_TAGS.drift] ?? ''}`,
    formatTime(run.start_time),
    taken !== undefined && `took ${formatDuration(taken)}`,
    fittedOn && `fitted on ${fittedOn}`,
  ];
  return (
    <Header title={run.name} badges={badges} facts={facts}>
      <Button secondary icon="git-compare" onClick={() => void host.ask('compare', null)}>
        Compare
      </Button>
      {monitored && (
        <Button icon="pulse" onClick={() => void host.ask('openDrift', null)}>
          {t('Open Report')}
        </Button>
      )}
      {version && version.stage !== 'Production' && (
        <Button icon="rocket" onClick={() => void host.ask('promote', version)}>
          Promote…
        </Button>
      )}
    </Header>
  );
}

function NotKept({ what, running }: { what: keyof typeof MADE_FOR; running: boolean }): VNode {
  return (
    <Empty icon="graph" title={`This run has no ${what}${running ? ' yet' : ''}.`}>
      <p>They are made for {MADE_FOR[what]}, when a training finishes.</p>
    </Empty>
  );
}

function RunView({ page }: { page: RunPage }): VNode {
  const { run, winner, plots } = page;
  const [tab, setTab] = useState<(typeof TABS)[number]>('Overview');
  const error = run.tags[RUN_TAGS.error];
  const running = run.status === 'RUNNING';
  const content = {
    Overview: <Overview page={page} />,
    Evaluation: plots ? <Evaluation plots={plots} /> : <NotKept what="plots" running={running} />,
    Explanations:
      winner && !running ? (
        <Explanations runId={winner.run_id} />
      ) : (
        <NotKept what="explanations" running={running} />
      ),
    Artifacts: <Artifacts run={winner ?? run} />,
    Details: <Details page={page} />,
  };
  const note = run.tags[MLFLOW_TAGS.note];
  const tabs = TABS.filter((name) => RUN_TAGS.model in run.tags || !BUILT_IN_ONLY.includes(name));
  return (
    <div class="page stack">
      <RunHeader page={page} />
      {error && <Notice tone={run.status === 'FAILED' ? 'bad' : 'warning'}>{error}</Notice>}
      {note && (
        <Notice tone="neutral">
          <p class="note">{note}</p>
        </Notice>
      )}
      <Tabs label="Parts of the run" names={tabs} value={tab} onChange={setTab}>
        {content[tab]}
      </Tabs>
    </div>
  );
}

mount(host, (page) => <RunView page={page} />);
