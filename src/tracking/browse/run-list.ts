import {
  SUMMARIES,
  type ListedRun,
  type RunList,
  type RunListQuery,
  type Summary,
} from '../../protocol/run-browsing.ts';
import { MLFLOW_TAGS } from '../../protocol/runs.ts';
import type { StateDatabase } from '../database.ts';
import { findRuns } from '../run-search.ts';
import type { RunStore } from '../run-store.ts';

/** SQL over `latest_metrics`. It gives NULL for NaN. */
export const SUMMARY_SQL: Record<Summary, string> = {
  last: 'iif(is_nan, NULL, value)',
  min: 'lowest',
  max: 'highest',
};

/** The order and the columns of a run table. Its cells are fetched as they come into view. */
export async function listRuns(store: RunStore, query: RunListQuery): Promise<RunList> {
  const { experiment_id, filter, deleted, summary } = query;
  const database = await store.index(experiment_id);
  const view = deleted ? 'DELETED_ONLY' : 'ACTIVE_ONLY';
  const rows = findRuns(database, { experiment_id, filter, view, order_by: orderOf(query) });
  const runs = database.all<ListedRun>(
    `SELECT run_id AS id, tags.value AS parent
     FROM json_each(?) AS listed JOIN runs ON runs.id = listed.value
     LEFT JOIN tags ON tags.owner = runs.id AND tags.key = ? ORDER BY listed.key`,
    ...[JSON.stringify(rows), MLFLOW_TAGS.parent],
  );
  const summaries = store.knowsExtremes ? SUMMARIES : (['last'] as const);
  return { runs, columns: columnsOf(database, rows, summary), summaries };
}

function orderOf({ sort, summary }: RunListQuery): string[] {
  if (!sort) return [];
  const field = `${sort.column.kind}.\`${sort.column.key}\``;
  const isExtreme = sort.column.kind === 'metrics' && summary !== 'last';
  return [`${isExtreme ? `${summary}(${field})` : field} ${sort.descending ? 'DESC' : 'ASC'}`];
}

function columnsOf(database: StateDatabase, rows: number[], summary: Summary): RunList['columns'] {
  const sources = [
    { kind: 'metrics', table: 'latest_metrics', owner: 'run', value: SUMMARY_SQL[summary] },
    { kind: 'params', table: 'params', owner: 'owner', value: 'value' },
    { kind: 'tags', table: 'tags', owner: 'owner', value: 'value' },
  ] as const;
  return sources.flatMap(({ kind, table, owner, value }) =>
    database
      .all<{ key: string; differs: number }>(
        `SELECT key, count(${value}) < ? OR min(${value}) != max(${value}) AS differs FROM ${table}
         WHERE ${owner} IN (SELECT listed.value FROM json_each(?) AS listed) GROUP BY key`,
        ...[rows.length, JSON.stringify(rows)],
      )
      .map(({ key, differs }) => ({ kind, key, differs: differs === 1 })),
  );
}
