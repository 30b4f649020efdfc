import { digestOf } from '../../core/digest.ts';
import { MedallionError } from '../../core/errors.ts';
import type { PushedVersion } from '../../protocol/exchange.ts';
import type { ModelVersion } from '../../protocol/models.ts';
import { getRegisteredModel } from '../../registry/records.ts';
import type { ModelCatalog } from '../../registry/remote/mlflow-server.ts';
import { fetchVersions, type SentVersion } from '../../registry/remote/remote-models.ts';
import { toEntries } from '../../tracking/entries.ts';
import { currentUser } from '../../tracking/names.ts';
import { ignoring } from '../../tracking/remote/failures.ts';
import { tagIs } from '../../tracking/remote/reading.ts';
import type { PushedRun } from './push-runs.ts';
import { ORIGIN_TAG, type Pushing } from './pushing.ts';
import { sourceInOwnRun, sourceWithin } from './version-source.ts';

interface Subject {
  version: ModelVersion;
  folder: string;
  /** The model's name on the server. */
  name: string;
  experiment?: string;
  catalog?: ModelCatalog;
}

/** It arrives in no stage and with no alias: what the server's users run is theirs to decide. */
export async function pushVersion(
  pushing: Pushing,
  { version, folder, name, experiment, catalog }: Subject,
  pushed: PushedRun | undefined,
): Promise<PushedVersion> {
  const { client, tracking, task } = pushing;
  const { description, created_at } = version;
  const origin = digestOf([version.version, created_at, version.source]);
  async function find(): Promise<{ model_version: SentVersion } | undefined> {
    const copies = await fetchVersions(client, tagIs(ORIGIN_TAG, origin));
    const model_version = copies.find((copy) => copy.name === name);
    return model_version && { model_version };
  }
  const known = catalog ? undefined : await find();
  if (known) {
    return { name, server_version: Number(known.model_version.version), outcome: 'unchanged' };
  }

  task.progress({ message: `Registering ${name}` });
  const { isWhole, ...source } =
    (pushed && (await sourceWithin(pushing, folder, pushed))) ??
    (await sourceInOwnRun(pushing, folder, {
      experiment: experiment ?? version.name,
      run_id: origin,
      run_name: `${version.name} version ${version.version}`,
      user_id: currentUser(),
      start_time: created_at,
    }));
  if (!isWhole) {
    throw new MedallionError(
      'unsupported',
      `${name} was not registered, since ${client.url} did not take all its run's files.`,
    );
  }
  const own = getRegisteredModel(tracking.database, version.name);
  const model = { name, description: own.description, tags: own.tags };
  if (catalog) {
    const tags = toEntries(version.tags);
    return catalog.register(model, { description, tags, ...source }, folder);
  }
  await client
    .call('POST registered-models/create', model)
    .catch(ignoring('RESOURCE_ALREADY_EXISTS'));
  const tags = toEntries({ ...version.tags, [ORIGIN_TAG]: origin });
  const fields = { name, description, tags, ...source };
  const { model_version } = await client.create('POST model-versions/create', fields, find);
  return { name, server_version: Number(model_version.version), outcome: 'created' };
}
