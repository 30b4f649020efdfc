import path from 'node:path';
import { digestOf } from '../../core/digest.ts';
import { MedallionError } from '../../core/errors.ts';
import type { PushResult } from '../../protocol/exchange.ts';
import type { ModelVersion } from '../../protocol/models.ts';
import { getRegisteredModel } from '../../registry/records.ts';
import { fetchVersions, type SentVersion } from '../../registry/remote/remote-models.ts';
import { walkFiles } from '../../tracking/artifact-walk.ts';
import { toEntries } from '../../tracking/entries.ts';
import { ignoring } from '../../tracking/remote/failures.ts';
import { tagIs } from '../../tracking/remote/reading.ts';
import { findLoggedModel, loggedModelsOf } from './push-logged-model.ts';
import type { PushedRun } from './push-runs.ts';
import { ORIGIN_TAG, type Pushing } from './pushing.ts';
import { uploadFiles } from './upload.ts';

/** It arrives in no stage and with no alias: what the server's users run is theirs to decide. */
export async function pushVersion(
  pushing: Pushing,
  { version, folder }: { version: ModelVersion; folder: string },
  pushed: PushedRun | undefined,
): Promise<NonNullable<PushResult['version']>> {
  const { client, tracking, task } = pushing;
  const { name, description, created_at } = version;
  const origin = digestOf([version.version, created_at, version.source]);
  async function find(): Promise<{ model_version: SentVersion } | undefined> {
    const copies = await fetchVersions(client, tagIs(ORIGIN_TAG, origin));
    const model_version = copies.find((copy) => copy.name === name);
    return model_version && { model_version };
  }
  const known = await find();
  if (known)
    return { name, server_version: Number(known.model_version.version), outcome: 'unchanged' };

  task.progress({ message: `Registering ${name}` });
  const apart = `mlflow-artifacts:/registered/${origin}`;
  const { source, isWhole } = (pushed && (await sourceWithin(pushing, folder, pushed))) ?? {
    source: apart,
    isWhole: await uploadFiles(pushing, walkFiles(folder).files, apart),
  };
  if (!isWhole) {
    throw new MedallionError(
      'unsupported',
      `${name} was not registered, since ${client.url} did not take all its run's files.`,
    );
  }
  const model = getRegisteredModel(tracking.database, name);
  await client
    .call('POST registered-models/create', {
      name,
      description: model.description,
      tags: model.tags,
    })
    .catch(ignoring('RESOURCE_ALREADY_EXISTS'));
  const tags = toEntries({ ...version.tags, [ORIGIN_TAG]: origin });
  const fields = {
    name,
    description,
    tags,
    source,
    run_id: pushed?.copy.info.run_id,
  };
  const { model_version } = await client.create('POST model-versions/create', fields, find);
  return { name, server_version: Number(model_version.version), outcome: 'created' };
}

/** The server's address for `folder`, if it went there with the run or one of its models. */
async function sourceWithin(
  pushing: Pushing,
  folder: string,
  { run, copy, isWhole }: PushedRun,
): Promise<{ source: string; isWhole: boolean } | undefined> {
  const [own, there = ''] = [run.info.artifact_uri, copy.info.artifact_uri];
  const within = (address = ''): string[] | undefined => {
    const names = path.relative(pushing.tracking.folderOf(address), folder).split(path.sep);
    return names[0] === '..' ? undefined : names.filter(Boolean);
  };
  const names = within(own);
  if (names) return { source: [there, ...names].join('/'), isWhole };

  const { info } =
    loggedModelsOf(pushing, run.info.run_id).find(
      (it) => within(it.info.artifact_uri)?.length === 0,
    ) ?? {};
  if (!info) return undefined;
  const found = await findLoggedModel(pushing, info.model_id, copy);
  return {
    source: found ? `models:/${found.model.info.model_id}` : `${there}/${info.name}`,
    isWhole,
  };
}
