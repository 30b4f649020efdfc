import type { Metrics, Run } from '../protocol/runs.ts';
import type { StateDatabase } from './database.ts';
import {
  ATTRIBUTES,
  parseFilter,
  parseOrdering,
  type Comparison,
  type Field,
} from './run-filter.ts';

export const PARENT_TAG = 'mlflow.parentRunId';

export interface RunSearch {
  run_id?: string;
  experiment_id?: string;
  /** A run's id for its children, or null for runs that have no parent. */
  parent?: string | null;
  filter?: string;
  order_by?: string[];
  limit?: number;
}

/** SQL whose every user-given value is a bound parameter. */
interface Fragment {
  sql: string;
  values: unknown[];
}

type RunRow = Pick<Run, 'run_id' | 'name' | 'status' | 'start_time' | 'end_time'> & {
  experiment_id: number;
  id: number;
};

export function searchRuns(database: StateDatabase, search: RunSearch): Run[] {
  const conditions = [...scope(search), ...parseFilter(search.filter ?? '').map(condition)];
  const order = (search.order_by ?? []).map(parseOrdering).map(({ descending, ...field }) => {
    const { sql, values } = valueOf(field);
    return { sql: `${sql} ${descending ? 'DESC' : 'ASC'} NULLS LAST, `, values };
  });
  const rows = database.all<RunRow>(
    `SELECT id, run_id, experiment_id, name, status, start_time, end_time FROM runs
     WHERE ${conditions.map(({ sql }) => sql).join(' AND ') || 'TRUE'}
     ORDER BY ${order.map(({ sql }) => sql).join('')} start_time DESC, id DESC LIMIT ?`,
    ...[...conditions, ...order].flatMap(({ values }) => values),
    search.limit ?? -1,
  );
  return rows.map((row) => withDetails(database, row));
}

function scope({ run_id, experiment_id, parent }: RunSearch): Fragment[] {
  const children = `SELECT run FROM tags WHERE key = '${PARENT_TAG}'`;
  return [
    run_id === undefined ? [] : [{ sql: 'run_id = ?', values: [run_id] }],
    experiment_id === undefined ? [] : [{ sql: 'experiment_id = ?', values: [experiment_id] }],
    parent === null ? [{ sql: `id NOT IN (${children})`, values: [] }] : [],
    parent ? [{ sql: `id IN (${children} AND value = ?)`, values: [parent] }] : [],
  ].flat();
}

/** NULL where the run lacks the field or its metric is NaN: such runs sort last. */
function valueOf({ source, key }: Field): Fragment {
  if (source === 'attributes') return { sql: `runs.${ATTRIBUTES.get(key) ?? key}`, values: [] };
  const from = source === 'metrics' ? 'latest_metrics WHERE NOT is_nan AND' : `${source} WHERE`;
  return { sql: `(SELECT value FROM ${from} run = runs.id AND key = ?)`, values: [key] };
}

function condition({ operator, values, ...field }: Comparison): Fragment {
  if (field.source === 'metrics' && operator === '!=') {
    return {
      sql: `EXISTS (SELECT 1 FROM latest_metrics
                    WHERE run = runs.id AND key = ? AND (is_nan OR value != ?))`,
      values: [field.key, ...values],
    };
  }
  const left = valueOf(field);
  const right = values.length > 0 ? `(${values.map(() => '?').join(', ')})` : '';
  return {
    sql:
      operator === 'ILIKE' ? `fold(${left.sql}) LIKE fold(?)` : `${left.sql} ${operator} ${right}`,
    values: [...left.values, ...values],
  };
}

function withDetails(database: StateDatabase, { id, ...row }: RunRow): Run {
  const entries = <Value>(table: string, value = 'value'): [string, Value][] =>
    database
      .all<{ key: string; value: Value }>(
        `SELECT key, ${value} AS value FROM ${table} WHERE run = ?`,
        id,
      )
      .map((entry) => [entry.key, entry.value]);

  const tags = Object.fromEntries(entries<string>('tags'));
  const metrics: Metrics = Object.fromEntries(
    entries<number | null>('latest_metrics', 'iif(is_nan, NULL, value)').map(([key, value]) => [
      key,
      value ?? NaN,
    ]),
  );
  return {
    ...row,
    experiment_id: String(row.experiment_id),
    parent_run_id: tags[PARENT_TAG] ?? null,
    params: Object.fromEntries(entries<string>('params')),
    metrics,
    tags,
    inputs: Object.fromEntries(entries<number>('table_inputs')),
  };
}
