import { MedallionError } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import type { PushResult } from '../../protocol/exchange.ts';
import type { Params } from '../../protocol/requests.ts';
import { candidateVersion } from '../../registry/choose-version.ts';
import type { MlflowServer } from '../../registry/remote/mlflow-server.ts';
import type { Services } from '../../registry/services.ts';
import { kindOf } from '../../tracking/artifacts.ts';
import type { MlflowClient } from '../../tracking/remote/client.ts';
import { BROWSING, SENDING } from '../../tracking/remote/rest-client.ts';
import { findRun } from '../../tracking/runs.ts';
import { pushRuns, type PushedRun } from './push-runs.ts';
import { pushVersion } from './push-version.ts';

/** Copies a run with its descendants, or a version with its run, to an MLflow server. */
export async function push(
  { tracking, registry }: Pick<Services, 'tracking' | 'registry'>,
  server: MlflowServer,
  subject: Params<'exchange/push'>,
  task: Task,
): Promise<PushResult> {
  const { experiment } = subject;
  const client = server.client(SENDING, task.signal);
  const pushing = { tracking, client, task: { ...task, warn: onceEach(task.warn) } };
  // A server that is down should not be given the patience that a long upload deserves.
  const probe = (): Promise<unknown> =>
    server.client(BROWSING, task.signal).call('POST experiments/search', { max_results: 1 });

  if ('run_id' in subject) {
    tracking.run(subject.run_id);
    await probe();
    return resultOf(client, await pushRuns(pushing, subject.run_id, experiment), null);
  }
  const version = candidateVersion(registry, subject.model, subject.version);
  const folder = registry.modelFolder(version);
  if (kindOf(folder) !== 'folder') {
    const what = `${version.name} version ${version.version}`;
    throw new MedallionError('not-found', `The files of ${what} are not in the project.`);
  }
  const { name = version.name } = subject;
  const catalog = server.modelCatalog?.(client);
  await catalog?.refuseUnfit(name, folder);
  await probe();
  const { run_id } = version;
  const hasRun = run_id !== null && findRun(tracking.database, run_id);
  const runs = hasRun ? await pushRuns(pushing, run_id, experiment) : [];
  return resultOf(
    client,
    runs,
    await pushVersion(pushing, { version, folder, name, experiment, catalog }, runs[0]),
  );
}

function resultOf(
  client: MlflowClient,
  runs: PushedRun[],
  version: PushResult['version'],
): PushResult {
  const first = runs[0]?.copy.info;
  return {
    server: client.url,
    runs: runs.map(({ run, copy, outcome }) => ({
      run_id: run.info.run_id,
      server_run_id: copy.info.run_id,
      outcome,
    })),
    link: first ? client.runLink(first) : null,
    version,
  };
}

function onceEach(warn: Task['warn']): Task['warn'] {
  const said = new Set<string>();
  return (message) => {
    if (!said.has(message)) warn(message);
    said.add(message);
  };
}
