import path from 'node:path';
import { walkFiles } from '../../tracking/artifact-walk.ts';
import { findLoggedModel, loggedModelsOf } from './push-logged-model.ts';
import type { PushedRun } from './push-runs.ts';
import type { Pushing } from './pushing.ts';
import { serverExperiment, serverRun, type RunIdentity } from './server-runs.ts';
import { uploadFiles } from './upload.ts';

/** Where a version's files are on the server, which wants to be told whose they are too. */
export interface VersionSource {
  source: string;
  run_id: string;
  model_id?: string;
  isWhole: boolean;
}

/** Undefined unless `folder` went to the server with the run or with one of its models. */
export async function sourceWithin(
  pushing: Pushing,
  folder: string,
  { run, copy, isWhole }: PushedRun,
): Promise<VersionSource | undefined> {
  const { run_id, artifact_uri: there = '' } = copy.info;
  const within = (address = ''): string[] | undefined => {
    const names = path.relative(pushing.tracking.folderOf(address), folder).split(path.sep);
    return names[0] === '..' ? undefined : names.filter(Boolean);
  };
  const names = within(run.info.artifact_uri);
  if (names) return { source: [there, ...names].join('/'), run_id, isWhole };

  const models = loggedModelsOf(pushing, run.info.run_id);
  const own = models.find(({ info }) => within(info.artifact_uri)?.length === 0)?.info;
  if (!own) return undefined;
  const model_id = (await findLoggedModel(pushing, own.model_id, copy))?.model.info.model_id;
  const source = model_id === undefined ? `${there}/${own.name}` : `models:/${model_id}`;
  return { source, run_id, model_id, isWhole };
}

/** MLflow registers the files that it serves only from a run, so those of no run are given one. */
export async function sourceInOwnRun(
  pushing: Pushing,
  folder: string,
  { experiment, ...info }: RunIdentity & { experiment: string },
): Promise<VersionSource> {
  const { client } = pushing;
  const { copy } = await serverRun(client, await serverExperiment(client, experiment), info);
  const { run_id, artifact_uri = '' } = copy.info;
  const source = `${artifact_uri}/model`;
  const isWhole = await uploadFiles(pushing, walkFiles(folder).files, source);
  await client.call('POST runs/update', { run_id, status: 'FINISHED', end_time: info.start_time });
  return { source, run_id, isWhole };
}
