import { suggest } from '../core/suggest.ts';
import type { StateDatabase } from './database.ts';
import { MLFLOW_TAGS } from '../protocol/runs.ts';
import type { ViewType } from './entities.ts';
import { experimentNumber } from './experiments.ts';
import { RUN_ARTIFACT_URI } from './read-runs.ts';
import { invalid } from './refusals.ts';
import { RUN_DATASETS } from './run-inputs.ts';
import {
  column,
  entryFamily,
  LIST_OPERATORS,
  NUMBER_OPERATORS,
  TEXT_OPERATORS,
  type Field,
  type Subject,
} from './search/fields.ts';
import { findPage, findRows, inView, type Page, type Search } from './search/pages.ts';
import { Sql, sql } from './search/sql.ts';
import { parseFilter, parseOrder } from './search/syntax.ts';

export interface RunSearch {
  run_id?: string;
  experiment_id?: string;
  /** A run's id for its children, or null for runs that have no parent in the same view. */
  parent?: string | null;
  /** Active runs unless it says otherwise. */
  view?: ViewType;
  filter?: string;
  order_by?: string[];
  limit?: number;
  offset?: number;
}

const DATASET_COLUMNS = new Map([
  ['name', 'datasets.name'],
  ['digest', 'digest'],
  ['context', 'context'],
]);

const ofMetric = (key: string, expression: string): Sql =>
  sql`(SELECT ${new Sql(expression)} FROM latest_metrics WHERE run = runs.id AND key = ${key})`;

/** `unranked` says which values come after all numbers, ahead only of runs that lack the metric. */
const latestMetric =
  (unranked: string) =>
  (key: string): Field => ({
    value: ofMetric(key, 'iif(is_nan, NULL, value)'),
    operators: NUMBER_OPERATORS,
    rank: ofMetric(key, unranked),
    condition: (test, operator) =>
      operator === '!=' ? sql`(${test} OR ${ofMetric(key, 'is_nan')})` : test,
  });

function datasetField(key: string): Field {
  const name = DATASET_COLUMNS.get(key);
  if (!name)
    throw invalid(`Datasets have no "${key}". ${suggest(key, [...DATASET_COLUMNS.keys()])}`);
  return {
    ...column(name, LIST_OPERATORS),
    condition: (test) => sql`EXISTS (SELECT 1 FROM ${new Sql(RUN_DATASETS)} AND ${test})`,
    unordered: true,
  };
}

const MLFLOW_RUNS: Subject = {
  name: 'Runs',
  attributes: {
    run_id: column('run_id', LIST_OPERATORS),
    run_name: column('runs.name', TEXT_OPERATORS),
    status: column('status', TEXT_OPERATORS),
    user_id: column('user', TEXT_OPERATORS),
    start_time: column('start_time', NUMBER_OPERATORS),
    end_time: column('end_time', NUMBER_OPERATORS),
    artifact_uri: column(RUN_ARTIFACT_URI, TEXT_OPERATORS),
  },
  aliases: {
    created: 'start_time',
    Created: 'start_time',
    'run name': 'run_name',
    'Run name': 'run_name',
    'Run Name': 'run_name',
  },
  families: {
    metrics: latestMetric('is_nan'),
    params: entryFamily('params', 'runs.id'),
    tags: entryFamily('tags', 'runs.id'),
    datasets: datasetField,
  },
};

/** Medallion's own searches go further: infinities never rank best, and 9 sorts before 10. */
const RUNS: Subject = {
  ...MLFLOW_RUNS,
  families: {
    ...MLFLOW_RUNS.families,
    metrics: latestMetric('is_nan OR abs(value) = 9e999'),
    params(key) {
      const field = entryFamily('params', 'runs.id')(key);
      // A cast reads as much of a text as it can, so the comparison tells if that was all.
      const number = 'iif(CAST(value AS REAL) = value, CAST(value AS REAL), value)';
      const sorted = sql`(SELECT ${new Sql(number)} FROM params WHERE owner = runs.id AND key = ${key})`;
      return { ...field, sorted, rank: sql`typeof(${sorted}) != 'real'` };
    },
  },
  summaries: {
    min: (key) => ({ value: ofMetric(key, 'lowest'), operators: NUMBER_OPERATORS }),
    max: (key) => ({ value: ofMetric(key, 'highest'), operators: NUMBER_OPERATORS }),
  },
};

const conditions = (subject: Subject, filter?: string): Sql[] =>
  parseFilter(subject, filter).map(({ condition }) => condition);

/** The row ids of the matching runs, newest first unless an order is given. */
export function findRuns(database: StateDatabase, search: RunSearch): number[] {
  const where = [...scope(search), ...conditions(RUNS, search.filter)];
  const order = [...parseOrder(RUNS, search.order_by), new Sql('start_time DESC, id DESC')];
  return findRows(database, { select: 'id', from: 'runs', where, order }, search);
}

/** The same for a client, with exactly MLflow's order and pages. */
export function findMlflowRuns(
  database: StateDatabase,
  search: Search & { experiment_ids: string[]; run_view_type?: ViewType },
): Page<number> {
  const where = [
    sql`experiment_id IN ${search.experiment_ids.map(experimentNumber)}`,
    ...inView(search.run_view_type),
    ...conditions(MLFLOW_RUNS, search.filter),
  ];
  const order = [...parseOrder(MLFLOW_RUNS, search.order_by), new Sql('start_time DESC, run_id')];
  const size = { usual: 1000, most: 50_000 };
  return findPage(database, { select: 'id', from: 'runs', where, order }, search, size);
}

function scope({ run_id, experiment_id, parent, view }: RunSearch): Sql[] {
  const children = new Sql(`SELECT owner FROM tags WHERE key = '${MLFLOW_TAGS.parent}'`);
  // A run whose parent is deleted or elsewhere would otherwise be reachable from nowhere.
  const parentInView = sql`
    SELECT 1 FROM tags JOIN runs AS parents ON parents.run_id = tags.value
    WHERE tags.owner = runs.id AND key = ${MLFLOW_TAGS.parent} AND parents.id != runs.id
      AND parents.experiment_id = runs.experiment_id
      AND (${Number(view === 'ALL')} OR parents.lifecycle = runs.lifecycle)`;
  return [
    inView(view),
    run_id === undefined ? [] : sql`run_id = ${run_id}`,
    experiment_id === undefined ? [] : sql`experiment_id = ${experiment_id}`,
    parent === null ? sql`NOT EXISTS (${parentInView})` : [],
    parent ? sql`id IN (${children} AND value = ${parent})` : [],
  ].flat();
}
