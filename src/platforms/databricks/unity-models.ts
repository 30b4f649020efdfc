import pLimit from 'p-limit';
import { MedallionError } from '../../core/errors.ts';
import type { AliasChange, CatalogModel } from '../../protocol/connections.ts';
import type { ModelVersion } from '../../protocol/models.ts';
import { viewedVersion, type SentVersion } from '../../registry/remote/remote-models.ts';
import type { MlflowRegisteredModel } from '../../tracking/entities.ts';
import { viewedRun } from '../../tracking/remote/answers.ts';
import type { MlflowClient } from '../../tracking/remote/client.ts';
import { ignoring } from '../../tracking/remote/failures.ts';
import { fetchRun } from '../../tracking/remote/reading.ts';

/** MLflow's own client uses these routes for Unity Catalog. */
export const MODELS = 'unity-catalog/registered-models';
export const VERSIONS = 'unity-catalog/model-versions';

const PAGE = { max_results: 100 };
const RUNS_AT_ONCE = 6;
/** Each costs a request, and a model that is trained nightly has thousands. */
const MOST_VERSIONS_WITH_METRICS = 50;

export function refuseBadName(name: string): void {
  if (/^[^\s./'"`\\]+(\.[^\s./'"`\\]+){2}$/.test(name)) return;
  throw new MedallionError(
    'usage',
    `Unity Catalog names a model as catalog.schema.model, with no spaces or quotes, and "${name}" is not of that form.`,
  );
}

export async function unityModels(client: MlflowClient): Promise<CatalogModel[]> {
  const models = await client.all<MlflowRegisteredModel>(
    `GET ${MODELS}/search`,
    PAGE,
    'registered_models',
  );
  return models
    .map(({ name, description = '' }) => ({ name, description }))
    .sort((a, b) => a.name.localeCompare(b.name));
}

/** A search gives neither their tags nor their aliases. */
export function searchVersions(client: MlflowClient, name: string): Promise<SentVersion[]> {
  const filter = `name='${name}'`;
  return client.all(`GET ${VERSIONS}/search`, { ...PAGE, filter }, 'model_versions');
}

async function fetchModel(client: MlflowClient, name: string): Promise<MlflowRegisteredModel> {
  refuseBadName(name);
  type Answer = { registered_model: MlflowRegisteredModel };
  return (await client.call<Answer>(`GET ${MODELS}/get`, { name })).registered_model;
}

/** Those that are ready, oldest first. The newest, and any with an alias, have their run's metrics. */
export async function unityVersions(client: MlflowClient, name: string): Promise<ModelVersion[]> {
  const model = await fetchModel(client, name);
  const ready = (await searchVersions(client, name))
    .filter(({ status }) => status === 'READY')
    .sort((a, b) => Number(a.version) - Number(b.version));
  return pLimit(RUNS_AT_ONCE).map(ready, async (sent, at) => {
    const plain = viewedVersion(model, sent);
    const isWanted = plain.aliases.length > 0 || at >= ready.length - MOST_VERSIONS_WITH_METRICS;
    if (!isWanted || !sent.run_id) return plain;
    // Workspaces share a catalog, so the run may be in another, or be someone's own.
    const run = await fetchRun(client, sent.run_id).catch(
      ignoring('RESOURCE_DOES_NOT_EXIST', 'PERMISSION_DENIED'),
    );
    return run ? viewedVersion(model, sent, viewedRun(run)) : { ...plain, run_id: null };
  });
}

export async function setAlias(
  client: MlflowClient,
  { model: name, version, alias: typed }: Omit<AliasChange, 'replaced'>,
): Promise<AliasChange> {
  // Unity Catalog takes no notice of an alias's letter case.
  const alias = typed.replace(/^@/, '').toLowerCase();
  if (!/^[\w-]{1,255}$/.test(alias) || /^(latest|v\d+)$/.test(alias)) {
    throw new MedallionError(
      'usage',
      'An alias has letters, digits, "_" and "-", and is neither "latest" nor like "v2". Try "champion".',
    );
  }
  const { aliases = [] } = await fetchModel(client, name);
  const key = { name, version: String(version) };
  const sent = await client.call<{ model_version: SentVersion }>(`GET ${VERSIONS}/get`, key);
  const { status } = sent.model_version;
  if (status !== 'READY') {
    const message = `${name} version ${version} is ${String(status)}, not READY. Push it again.`;
    throw new MedallionError('gate', message);
  }
  await client.call(`POST ${MODELS}/alias`, { ...key, alias });
  const before = Number(aliases.find((it) => it.alias.toLowerCase() === alias)?.version ?? version);
  return { model: name, version, alias, replaced: before === version ? null : before };
}
