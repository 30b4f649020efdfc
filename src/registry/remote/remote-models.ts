import type { ModelVersion, RegisteredModel, Stage } from '../../protocol/models.ts';
import { RUN_TAGS, type Run } from '../../protocol/runs.ts';
import type { MlflowRegisteredModel } from '../../tracking/entities.ts';
import { recordOf, viewedRun, type SentEntry } from '../../tracking/remote/answers.ts';
import type { MlflowClient } from '../../tracking/remote/client.ts';
import { ignoring, NO_SUCH_ROUTE } from '../../tracking/remote/failures.ts';
import { experimentIds, fetchRunsAmong } from '../../tracking/remote/reading.ts';

export interface SentVersion {
  name: string;
  version: string;
  current_stage?: Stage;
  status?: string;
  description?: string;
  source?: string;
  run_id?: string;
  creation_timestamp?: number | string;
  tags?: SentEntry[];
}

const PAGE = { max_results: 1000 };

/** A server's registry, with the metrics of each version's run. A server may have no registry. */
export async function remoteModels(client: MlflowClient): Promise<RegisteredModel[]> {
  const models = await client
    .all<MlflowRegisteredModel>('GET registered-models/search', PAGE, 'registered_models')
    .catch(ignoring(...NO_SUCH_ROUTE));
  // This fails for an address that is not MLflow's at all, which must not pass for an empty one.
  const experiment_ids = await experimentIds(client);
  if (!models?.length) return [];

  const sent = await fetchVersions(client);
  const runIds = sent.flatMap(({ run_id }) => run_id || []);
  const found = await fetchRunsAmong(client, runIds, { experiment_ids, run_view_type: 'ALL' });
  const runs = new Map(found.map((run) => [run.info.run_id, viewedRun(run)]));
  const byModel = Map.groupBy(sent, ({ name }) => name);
  return models.map((model) => ({
    name: model.name,
    description: model.description ?? '',
    tags: recordOf(model.tags),
    versions: (byModel.get(model.name) ?? [])
      .map((version) => viewedVersion(model, version, runs.get(version.run_id ?? '')))
      .sort((a, b) => a.version - b.version),
  }));
}

export function fetchVersions(client: MlflowClient, filter?: string): Promise<SentVersion[]> {
  return client.all('GET model-versions/search', { ...PAGE, filter }, 'model_versions');
}

export function viewedVersion(
  model: MlflowRegisteredModel,
  sent: SentVersion,
  run?: Run,
): ModelVersion {
  const { aliases = [] } = model;
  return {
    name: sent.name,
    version: Number(sent.version),
    stage: sent.current_stage ?? 'None',
    aliases: aliases.filter(({ version }) => version === sent.version).map(({ alias }) => alias),
    description: sent.description ?? '',
    tags: recordOf(sent.tags),
    source: sent.source ?? '',
    run_id: sent.run_id || null,
    learner: run?.tags[RUN_TAGS.learner] ?? null,
    created_at: Number(sent.creation_timestamp ?? 0),
    metric: run?.tags[RUN_TAGS.metric] ?? null,
    metrics: run?.metrics ?? {},
    signature: [],
    inputs: run?.inputs ?? {},
  };
}
