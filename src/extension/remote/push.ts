import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { describePush } from '../../protocol/views-exchange.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { pickRun } from '../experiments/pick-runs.ts';
import { runJob } from '../jobs.ts';
import { describeVersion, stageIcon } from '../models/describe-version.ts';
import { tell, type Actions } from '../notifications.ts';
import { pick, pickIfSeveral, pickProject } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { icon } from '../tree.ts';
import { connect } from './connect.ts';
import type { Remote } from './remote.ts';
import { askUnityName, hasUnityCatalog } from './unity-models.ts';

type Pushed = { run_id: string } | { model: string; version: number };

/** Asks even when there is one, since this is the moment at which the user's work leaves. */
async function pickDestination(services: Services): Promise<Remote> {
  const all = services.remotes.servers;
  if (all.length === 0) return connect(services);
  const chosen = await pick<Remote | undefined>(t('Push to which server?'), [
    ...all.map((value) => ({ label: value.label, iconPath: icon('server'), value })),
    { label: t('Another server…'), iconPath: icon('plug'), value: undefined },
  ]);
  return chosen ?? connect(services);
}

async function push(services: Services, project: Project, pushed: Pushed): Promise<void> {
  const remote = await pickDestination(services);
  const needsName = 'model' in pushed && hasUnityCatalog(remote);
  const name = needsName ? await askUnityName(pushed.model) : undefined;
  const params = { ...pushed, name, to: await remote.access() };
  const title = t('Pushing to {0}', remote.label);
  // A push that fails half way has changed the server too.
  const result = await runJob(services, project, title, 'exchange/push', params).finally(() =>
    remote.announce(['runs']),
  );
  const { runs, link } = result;
  const actions: Actions = link
    ? {
        [t('Open Run')]: () =>
          execute('openRun', { project: remote, runId: runs[0]?.server_run_id }),
        [t('Open in Browser')]: () => vscode.env.openExternal(vscode.Uri.parse(link)),
      }
    : {};
  tell('info', describePush(result), actions);
}

export async function pushRun(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  await push(services, project, { run_id: subject.runId ?? (await pickRun(project)) });
}

export async function pushVersion(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const choices = (await project.ask('models/list', {}))
    .flatMap(({ versions }) => versions.toReversed())
    .filter(
      (it) =>
        it.name === (subject.model ?? it.name) && it.version === (subject.version ?? it.version),
    )
    .map((it) => ({
      label: t('{0} version {1}', it.name, it.version),
      description: describeVersion(it),
      iconPath: stageIcon(it.stage),
      value: { model: it.name, version: it.version },
    }));
  const whenNone = t('There is no version to push yet. Run "Medallion: Train" to make one.');
  await push(services, project, await pickIfSeveral(t('Which version?'), choices, whenNone));
}
