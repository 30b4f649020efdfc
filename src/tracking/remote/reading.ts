import type { MetricPoint } from '../../protocol/runs.ts';
import type { MlflowExperiment, MlflowRun, ViewType } from '../entities.ts';
import { checkId } from '../runs.ts';
import { completeRun, pointOf, type SentMetric, type SentRun } from './answers.ts';
import type { MlflowClient } from './client.ts';

/** Small enough for a slow server to answer before it is given up on. */
const RUNS_PER_PAGE = 500;
const POINTS_PER_PAGE = 25_000;
const IDS_PER_FILTER = 100;

export interface RemoteSearch {
  experiment_ids: string[];
  filter?: string;
  order_by?: string[];
  run_view_type?: ViewType;
}

export function fetchExperiments(client: MlflowClient): Promise<MlflowExperiment[]> {
  return client.all('POST experiments/search', { max_results: 1000 }, 'experiments');
}

export async function experimentIds(client: MlflowClient, only?: string): Promise<string[]> {
  return only === undefined ? (await fetchExperiments(client)).map((e) => e.experiment_id) : [only];
}

export async function fetchRun(client: MlflowClient, run_id: string): Promise<MlflowRun> {
  return completeRun((await client.call<{ run: SentRun }>('GET runs/get', { run_id })).run);
}

export async function* runPages(
  client: MlflowClient,
  search: RemoteSearch,
): AsyncGenerator<MlflowRun[]> {
  if (search.experiment_ids.length === 0) return;
  const fields = { ...search, max_results: RUNS_PER_PAGE };
  for await (const page of client.pages<SentRun>('POST runs/search', fields, 'runs')) {
    yield page.map(completeRun);
  }
}

/** Those of these runs that the search finds. An id that no run could have finds nothing. */
export async function fetchRunsAmong(
  client: MlflowClient,
  runIds: string[],
  search: Omit<RemoteSearch, 'filter'>,
): Promise<MlflowRun[]> {
  const ids = [...new Set(runIds)].filter((id) => /^[\w-]+$/.test(id));
  const found: MlflowRun[] = [];
  for (let start = 0; start < ids.length; start += IDS_PER_FILTER) {
    const filter = `attributes.run_id IN ('${ids.slice(start, start + IDS_PER_FILTER).join("','")}')`;
    for await (const page of runPages(client, { ...search, filter })) found.push(...page);
  }
  return found;
}

/** A filter for the runs whose tag is this id. MLflow's syntax has no way to escape a quote. */
export function tagIs(key: string, id: string): string {
  checkId('run_id', id);
  return `tags.\`${key}\` = '${id}'`;
}

export async function fetchHistory(
  client: MlflowClient,
  run_id: string,
  metric_key: string,
): Promise<MetricPoint[]> {
  const fields = { run_id, metric_key, max_results: POINTS_PER_PAGE };
  const points = await client.all<SentMetric>('GET metrics/get-history', fields, 'metrics');
  return points.map(pointOf).sort((a, b) => a.step - b.step || a.timestamp - b.timestamp);
}
