import { csvFormatRows } from 'd3-dsv';
import { inertText } from '../../core/inert-text.ts';
import { columnId, type CellsRequest, type RunCells } from '../../protocol/run-browsing.ts';
import type { RunStatus } from '../../protocol/runs.ts';
import type { RunStore } from '../run-store.ts';
import { SUMMARY_SQL } from './run-list.ts';

interface RunRow {
  id: number;
  run_id: string;
  name: string;
  status: RunStatus;
  user: string;
  start_time: number;
}

const AMONG = 'IN (SELECT given.value FROM json_each(?) AS given)';

export async function runCells(
  store: RunStore,
  { experiment_id, summary, run_ids, columns }: CellsRequest,
): Promise<Record<string, RunCells>> {
  const database = await store.index(experiment_id);
  const runs = database.all<RunRow>(
    `SELECT id, run_id, name, status, user, start_time FROM runs WHERE run_id ${AMONG}`,
    JSON.stringify(run_ids),
  );
  const sources = {
    metrics: `SELECT key, ${SUMMARY_SQL[summary]} AS value FROM latest_metrics WHERE run = ?`,
    params: 'SELECT key, value FROM params WHERE owner = ?',
    tags: 'SELECT key, value FROM tags WHERE owner = ?',
  };
  const lookups = Object.entries(sources).map(([kind, select]) => ({
    kind,
    select: `${select} AND key ${AMONG}`,
    keys: JSON.stringify(columns.filter((column) => column.kind === kind).map(({ key }) => key)),
  }));

  function cellsOf({ id, status, user, start_time }: RunRow): RunCells['cells'] {
    const logged = lookups.flatMap(({ kind, select, keys }) =>
      database
        .all<{ key: string; value: string | number | null }>(select, id, keys)
        .map(({ key, value }) => [`${kind}.${key}`, value ?? NaN] as const),
    );
    return {
      'attributes.status': status,
      'attributes.user_id': user,
      'attributes.start_time': start_time,
      ...Object.fromEntries(logged),
    };
  }
  return Object.fromEntries(
    runs.map((run) => [run.run_id, { name: run.name, status: run.status, cells: cellsOf(run) }]),
  );
}

/** Figures are whole, times are ISO 8601, and text that looks like a formula stays text. */
export async function runsCsv(store: RunStore, request: CellsRequest): Promise<string> {
  const runs = await runCells(store, request);
  const ids = request.columns.map(columnId);
  const text = (id: string, value: string | number = ''): string => {
    if (typeof value === 'string') return inertText(value);
    return id === 'attributes.start_time' ? new Date(value).toISOString() : String(value);
  };
  const rows = request.run_ids.flatMap((runId) => {
    const run = runs[runId];
    return run ? [[runId, inertText(run.name), ...ids.map((id) => text(id, run.cells[id]))]] : [];
  });
  // Without the byte-order mark, Excel reads accents in a legacy code page.
  return `\uFEFF${csvFormatRows([['run_id', 'name', ...ids], ...rows])}\n`;
}
