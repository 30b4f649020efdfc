import { digestOf } from '../../core/digest.ts';
import type { PushResult } from '../../protocol/exchange.ts';
import { MLFLOW_TAGS, RUN_TAGS } from '../../protocol/runs.ts';
import { BEST_RUN_TAG } from '../../protocol/training.ts';
import type { Entry, MlflowRun } from '../../tracking/entities.ts';
import { entryValue } from '../../tracking/entries.ts';
import { getExperiment } from '../../tracking/experiments.ts';
import { getRun } from '../../tracking/read-runs.ts';
import { fetchRun } from '../../tracking/remote/reading.ts';
import { loggedModelsOf, pushLoggedModel } from './push-logged-model.ts';
import { DIGEST_TAG, ORIGIN_TAG, type Pushing } from './pushing.ts';
import { sendEntries, sendHistory } from './send-data.ts';
import { findCopy, refuseOwnServer, serverExperiment, serverRun } from './server-runs.ts';
import { filesAt, uploadFiles } from './upload.ts';

/** Tags whose value is a run's id, which the server knows by another. */
const LINK_TAGS: string[] = [MLFLOW_TAGS.parent, BEST_RUN_TAG, RUN_TAGS.reproduces];

export interface PushedRun {
  run: MlflowRun;
  copy: MlflowRun;
  outcome: PushResult['runs'][number]['outcome'];
  /** Whether its artifacts are there too. */
  isWhole: boolean;
}

/** A run and then its descendants. Pushing again sends only runs that have changed. */
export async function pushRuns(
  pushing: Pushing,
  runId: string,
  experimentName?: string,
): Promise<PushedRun[]> {
  const { tracking, client, task } = pushing;
  const family = new Set([runId]);
  const { experiment_id } = tracking.run(runId);
  for (const parent of family) {
    for (const child of tracking.search({ parent }).reverse()) family.add(child.run_id);
  }
  await refuseOwnServer(client, runId);
  experimentName ??= getExperiment(tracking.database, experiment_id).name;
  const home = await serverExperiment(client, experimentName);

  // All must exist before any is filled, since a parent names its best child.
  const pairs = [];
  for (const id of family) {
    task.progress({ message: 'Finding runs', fraction: pairs.length / family.size });
    const run = getRun(tracking.database, id);
    pairs.push({ run, ...(await serverRun(client, home, run.info)) });
  }
  const ids = new Map(pairs.map(({ run, copy }) => [run.info.run_id, copy.info.run_id]));
  const serverId = async (id: string): Promise<string | undefined> =>
    ids.get(id) ?? (await findCopy(client, home, id))?.info.run_id;

  const pushed: PushedRun[] = [];
  for (const { run, copy, isNew } of pairs) {
    task.progress({
      message: `Sending ${run.info.run_name}`,
      fraction: pushed.length / family.size,
    });
    const { changed, isWhole } = await fill(pushing, run, copy, await tagsFor(run, serverId));
    const outcome = isNew ? 'created' : changed ? 'updated' : 'unchanged';
    pushed.push({ run, copy, outcome, isWhole });
  }
  return pushed;
}

/** A link to a run that the server lacks is left out until that run is pushed too. */
async function tagsFor(
  { data }: MlflowRun,
  serverId: (id: string) => Promise<string | undefined>,
): Promise<Entry[]> {
  const tags: Entry[] = [];
  for (const { key, value: own } of data.tags ?? []) {
    const value = LINK_TAGS.includes(key) ? await serverId(own) : own;
    if (value !== undefined && key !== ORIGIN_TAG && key !== DIGEST_TAG) tags.push({ key, value });
  }
  return tags;
}

async function fill(
  pushing: Pushing,
  run: MlflowRun,
  copy: MlflowRun,
  tags: Entry[],
): Promise<{ changed: boolean; isWhole: boolean }> {
  const { tracking, client, task } = pushing;
  const { run_id: own, run_name, status, end_time, artifact_uri = '' } = run.info;
  const { run_id } = copy.info;
  const files = filesAt(pushing, artifact_uri);
  const models = loggedModelsOf(pushing, own);
  const points = 'SELECT count(*) FROM metrics JOIN runs ON run = id WHERE run_id = ?';
  const digest = digestOf([
    ...[run, tags, models, tracking.database.column(points, own)],
    files.map(({ relative, size, mtimeMs }) => [relative, size, mtimeMs]),
  ]);
  if (entryValue(copy.data.tags, DIGEST_TAG) === digest) return { changed: false, isWhole: true };

  await sendEntries(pushing, copy, 'params', run.data.params);
  await sendEntries(pushing, copy, 'tags', tags);
  const { dataset_inputs: datasets = [], model_inputs = [] } = run.inputs ?? {};
  if (datasets.length > 0) await client.call('POST runs/log-inputs', { run_id, datasets });
  if (model_inputs.some((used) => !models.some(({ info }) => info.model_id === used.model_id))) {
    task.warn(`The links from ${run_name} to models of other runs were not sent.`);
  }
  let isWhole = await uploadFiles(pushing, files, copy.info.artifact_uri);
  for (const model of models) {
    isWhole = (await pushLoggedModel(pushing, model, { run, copy })) && isWhole;
  }
  // A model's points have entered the run's history too.
  await sendHistory(pushing, own, models.length > 0 ? await fetchRun(client, run_id) : copy);
  await client.call('POST runs/update', { run_id, run_name, status, end_time });
  if (isWhole) await client.call('POST runs/set-tag', { run_id, key: DIGEST_TAG, value: digest });
  return { changed: true, isWhole };
}
