import path from 'node:path';
import pLimit from 'p-limit';
import { pathNames } from '../artifact-paths.ts';
import type { ArtifactFile } from '../artifacts.ts';
import type { LoggedModel } from '../entities.ts';
import type { RunStore } from '../run-store.ts';
import { viewedRun } from './answers.ts';
import type { MlflowClient } from './client.ts';
import { fetchExperiments, fetchHistory, fetchRun } from './reading.ts';
import type { RunIndexes } from './run-index.ts';
import { searchServer } from './search.ts';

const REQUESTS_AT_ONCE = 6;

/** The runs of an MLflow server. */
export function remoteRuns(client: MlflowClient, indexes: RunIndexes): RunStore {
  const limit = pLimit(REQUESTS_AT_ONCE);
  const run: RunStore['run'] = async (runId) => viewedRun(await limit(fetchRun, client, runId));

  async function change(route: string, fields: Record<string, string>): Promise<void> {
    await client.call(`POST runs/${route}`, fields).finally(() => indexes.forget());
  }

  async function listArtifacts(run_id: string, folder = ''): Promise<ArtifactFile[]> {
    const fields = { run_id, path: pathNames(folder).join('/') || undefined };
    type Sent = Pick<ArtifactFile, 'path'> & { is_dir?: boolean; file_size?: number | string };
    const files = await client.all<Sent>('GET artifacts/list', fields, 'files');
    return files.map(({ path, is_dir = false, file_size = 0 }) => ({
      path,
      is_dir,
      file_size: is_dir ? undefined : Number(file_size),
    }));
  }

  return {
    knowsExtremes: false,
    experiments: async () =>
      (await fetchExperiments(client))
        .map(({ experiment_id, name }) => ({ experiment_id, name, runs: null }))
        .sort((a, b) => (a.name < b.name ? -1 : 1)),
    search: (search) => searchServer(client, search),
    // Only a search for each could tell, so any of them may.
    parentsAmong: (runIds) => Promise.resolve(runIds),
    run,
    index: (experimentId) => indexes.of(experimentId),
    async metricHistory(runId, keys) {
      keys ??= Object.keys((await run(runId)).metrics);
      const history = async (key: string) => [key, await fetchHistory(client, runId, key)] as const;
      return new Map(await limit.map(keys, history));
    },

    listArtifacts,
    async readArtifact(run_id, file, mostBytes) {
      const wanted = pathNames(file).join('/');
      // Some releases answer 500 for a file that is not there, which is no different from a fault.
      const beside = await listArtifacts(run_id, path.posix.dirname(wanted));
      if (!beside.some((each) => each.path === wanted && !each.is_dir)) return undefined;
      return client.runFile(run_id, wanted, mostBytes);
    },
    async loggedModels(runId) {
      const outputs = (await fetchRun(client, runId)).outputs?.model_outputs ?? [];
      return limit.map(outputs, async ({ model_id }) => {
        const route = `logged-models/${encodeURIComponent(model_id)}`;
        const { model } = await client.call<{ model: LoggedModel }>(`GET ${route}`);
        const isReady = model.info.status === 'LOGGED_MODEL_READY';
        const text = isReady ? String(await client.modelDescription(model_id)) : '';
        return { name: model.info.name, text };
      });
    },

    async rename(run_id, run_name) {
      // Some releases reset the status unless they are told it.
      await change('update', { run_id, run_name, status: (await run(run_id)).status });
    },
    setTag: (run_id, key, value) =>
      value === null
        ? change('delete-tag', { run_id, key })
        : change('set-tag', { run_id, key, value }),
    async setLifecycle(runIds, to) {
      const route = to === 'deleted' ? 'delete' : 'restore';
      await limit.map(runIds, (run_id) => change(route, { run_id }));
    },
  };
}
