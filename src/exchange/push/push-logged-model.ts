import type { Entry, LoggedModel, MlflowMetric, MlflowRun } from '../../tracking/entities.ts';
import { entryValue } from '../../tracking/entries.ts';
import { MLFLOW_TAGS } from '../../protocol/runs.ts';
import { getLoggedModel } from '../../tracking/logged-models.ts';
import { pointOf } from '../../tracking/remote/answers.ts';
import { ignoring, NO_SUCH_ROUTE } from '../../tracking/remote/failures.ts';
import { fetchRun, tagIs } from '../../tracking/remote/reading.ts';
import { inBatches, ORIGIN_TAG, type Pushing } from './pushing.ts';
import { sendPoints, without } from './send-data.ts';
import { filesAt, uploadFiles } from './upload.ts';

type Answer = { model: Pick<LoggedModel, 'info'> & Partial<LoggedModel> };

export function loggedModelsOf({ tracking: { database } }: Pushing, runId: string): LoggedModel[] {
  const ids = "SELECT model_id FROM logged_models WHERE source_run_id = ? AND lifecycle = 'active'";
  return database.column<string>(ids, runId).map((id) => getLoggedModel(database, id));
}

/** Null from a server older than MLflow 3, which has no logged models. */
export async function findLoggedModel(
  { client }: Pushing,
  modelId: string,
  { info }: MlflowRun,
): Promise<Answer | null | undefined> {
  const search = { experiment_ids: [info.experiment_id], filter: tagIs(ORIGIN_TAG, modelId) };
  const found = await client
    .all<Answer['model']>('POST logged-models/search', search, 'models')
    .catch(ignoring(...NO_SUCH_ROUTE, '405'));
  if (!found) return null;
  const model = found.find((each) => each.info.source_run_id === info.run_id);
  return model && { model };
}

/** False if its files could not be sent. `run` is the project's run, and `copy` the server's. */
export async function pushLoggedModel(
  pushing: Pushing,
  { info, data }: LoggedModel,
  { run, copy }: { run: MlflowRun; copy: MlflowRun },
): Promise<boolean> {
  const { client } = pushing;
  const { run_id, experiment_id, artifact_uri } = copy.info;
  const files = filesAt(pushing, info.artifact_uri ?? '');
  const known = await findLoggedModel(pushing, info.model_id, copy);
  // This is where MLflow 2 itself would have put it.
  if (known === null) return uploadFiles(pushing, files, `${artifact_uri ?? ''}/${info.name}`);

  const own = info.tags?.filter(
    ({ key }) => key !== ORIGIN_TAG && key !== MLFLOW_TAGS.modelVersions,
  );
  const tags = [...(own ?? []), { key: ORIGIN_TAG, value: info.model_id }];
  const { name, model_type } = info;
  const { model } =
    known ??
    (await client.create<Answer>(
      'POST logged-models',
      { experiment_id, name, model_type, source_run_id: run_id, tags },
      async () => (await findLoggedModel(pushing, info.model_id, copy)) ?? undefined,
    ));
  const { model_id } = model.info;
  const route = `logged-models/${encodeURIComponent(model_id)}`;

  const hasParam = (there: Answer['model'], { key }: Entry): boolean =>
    entryValue(there.data?.params, key) !== undefined;
  const missing = data.params?.filter((param) => !hasParam(model, param)) ?? [];
  for (const params of inBatches(missing, 100)) {
    await client.once(`POST ${route}/params`, { model_id, params }, async () => {
      const now = await client.call<Answer>(`GET ${route}`);
      return params.every((param) => hasParam(now.model, param));
    });
  }
  if (!outputOf(copy, model_id)) {
    const models = [{ model_id, step: outputOf(run, info.model_id)?.step ?? 0 }];
    const isDone = async () => outputOf(await fetchRun(client, run_id), model_id) !== undefined;
    await client.once('POST runs/outputs', { run_id, models }, isDone);
  }
  const points = ((data.metrics ?? []) as (MlflowMetric & { run_id?: string })[])
    .filter((point) => point.run_id === run.info.run_id)
    .map((point) => ({ ...point, ...pointOf(point), model_id, run_id }));
  await sendPoints(pushing, run_id, without(points, model.data?.metrics ?? []));

  const isWhole = await uploadFiles(pushing, files, model.info.artifact_uri);
  if (isWhole && info.status !== 'LOGGED_MODEL_PENDING') {
    await client.call(`PATCH ${route}`, { model_id, status: info.status });
  }
  return isWhole;
}

const outputOf = ({ outputs }: MlflowRun, modelId: string) =>
  outputs?.model_outputs?.find(({ model_id }) => model_id === modelId);
