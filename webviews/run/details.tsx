import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { RunLineage, SignatureField } from '../../src/protocol/run-browsing.ts';
import { MLFLOW_TAGS, RUN_TAGS } from '../../src/protocol/runs.ts';
import { stageWord } from '../../src/protocol/views-words.ts';
import type { RunCommand, RunPage } from '../../src/protocol/views.ts';
import { Button } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';
import { describeCommit } from '../shared/run-columns.ts';
import { sentence } from '../shared/sentence.ts';
import { Loaded } from '../shared/states.tsx';
import { Entries, TablesRead } from './entries.tsx';
import { host } from './host.ts';

function action(label: string, icon: string, command: RunCommand | 'reproduce'): VNode {
  return (
    <Button secondary icon={icon} onClick={() => void host.ask('act', command)}>
      {label}
    </Button>
  );
}

function Lineage({ page, datasets }: { page: RunPage } & Pick<RunLineage, 'datasets'>): VNode {
  const { run, version, isRemote } = page;
  const { parent_run_id: parent } = run;
  const facts = Object.entries({
    [t('Run id')]: run.run_id,
    [t('User')]: run.user,
    [t('Source')]: run.tags[MLFLOW_TAGS.source],
    [t('Git commit')]: describeCommit(run),
    [t('Registered as')]:
      version &&
      `${t('{0} version {1}', version.name, version.version)} (${stageWord(version.stage)})`,
  }).flatMap(([name, value]) => (value ? [[name, value] as const] : []));
  const others = datasets
    .filter(({ name }) => isRemote || !Object.hasOwn(run.inputs, name))
    .map(
      ({ name, digest, context }) =>
        [t('Dataset ({0})', context ?? t('input')), `${name} ${digest}`] as const,
    );
  const canReproduce = RUN_TAGS.model in run.tags && parent === null && !isRemote;
  return (
    <Card
      title={t('Lineage')}
      controls={canReproduce && action(t('Reproduce'), 'debug-rerun', 'reproduce')}
    >
      <Entries entries={[...facts, ...others]} whenNone="" />
      {!isRemote && <TablesRead run={run} />}
      {parent !== null && (
        <p class="muted">
          {sentence(
            t('Nested in {0}'),
            <button class="link" onClick={() => void host.ask('openRun', parent)}>
              {t('its parent run')}
            </button>,
          )}
        </p>
      )}
    </Card>
  );
}

function Signature({ name, inputs, outputs }: RunLineage['models'][number]): VNode {
  const side = (title: string, fields: SignatureField[]): VNode => (
    <>
      <h3>{title}</h3>
      <Entries
        entries={fields.map((f) => [f.name || t('(unnamed)'), f.type])}
        whenNone={t('Not recorded.')}
      />
    </>
  );
  return (
    <Card title={t('Signature of {0}', name)}>
      {side(t('Inputs'), inputs)}
      {side(t('Outputs'), outputs)}
    </Card>
  );
}

export function Details({ page }: { page: RunPage }): VNode {
  const { run, winner } = page;
  const lineage = host.useAnswer('lineage', { run_id: (winner ?? run).run_id }, run.status);
  const tags = Object.entries(run.tags).filter(([key]) => !/^(mlflow|medallion)\./.test(key));
  return (
    <div class="stack">
      <div class="row">
        {run.lifecycle_stage === 'deleted'
          ? action(t('Restore'), 'discard', 'restoreRuns')
          : [
              action(t('Rename…'), 'edit', 'renameRun'),
              action(t('Note…'), 'note', 'noteRun'),
              action(t('Tag…'), 'tag', 'tagRuns'),
              action(t('Delete'), 'trash', 'deleteRuns'),
            ]}
      </div>
      <Card title={t('Tags')}>
        <Entries entries={tags} whenNone={t('This run has no tags.')} />
      </Card>
      <Loaded state={lineage}>
        {({ datasets, models }) => [
          <Lineage page={page} datasets={datasets} />,
          models.map((model) => <Signature {...model} />),
        ]}
      </Loaded>
    </div>
  );
}
