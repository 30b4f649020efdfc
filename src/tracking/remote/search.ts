import { MLFLOW_TAGS, type Run } from '../../protocol/runs.ts';
import type { RunSearch } from '../run-search.ts';
import { viewedRun } from './answers.ts';
import type { MlflowClient } from './client.ts';
import * as reading from './reading.ts';

/** The server filters and sorts, and no more pages are fetched than the limit needs. */
export async function searchServer(client: MlflowClient, search: RunSearch): Promise<Run[]> {
  const { run_id, parent, order_by, view = 'ACTIVE_ONLY', offset = 0, limit = Infinity } = search;
  const home = parent ? (await reading.fetchRun(client, parent)).info.experiment_id : undefined;
  const scope = {
    experiment_ids: await reading.experimentIds(client, search.experiment_id ?? home),
    run_view_type: view,
  };
  const filter = [parent && reading.tagIs(MLFLOW_TAGS.parent, parent), search.filter?.trim()]
    .filter(Boolean)
    .join(' AND ');

  const found: Run[] = [];
  for await (const page of reading.runPages(client, { ...scope, filter, order_by })) {
    const runs = page.map(viewedRun).filter((run) => run.run_id === (run_id ?? run.run_id));
    found.push(...(parent === null ? await topLevel(client, runs, scope) : runs));
    if (found.length >= offset + limit) break;
  }
  // A run that starts meanwhile moves the others down, so two pages can hold the same one.
  return [...new Map(found.map((run) => [run.run_id, run])).values()].slice(offset, offset + limit);
}

/** As in a project, a run whose parent is deleted or elsewhere counts as having none. */
async function topLevel(
  client: MlflowClient,
  runs: Run[],
  scope: reading.RemoteSearch,
): Promise<Run[]> {
  const homes = new Map(runs.map((run) => [run.run_id, run.experiment_id]));
  const unseen = runs.flatMap((run) => run.parent_run_id ?? []).filter((id) => !homes.has(id));
  for (const { info } of await reading.fetchRunsAmong(client, unseen, scope)) {
    homes.set(info.run_id, info.experiment_id);
  }
  return runs.filter(
    ({ run_id, parent_run_id: parent, experiment_id }) =>
      parent === null || parent === run_id || homes.get(parent) !== experiment_id,
  );
}
