import type { StateDatabase } from './database.ts';
import type { LoggedModel } from './entities.ts';
import { experimentNumber } from './experiments.ts';
import { LOGGED_MODEL_JSON } from './logged-models.ts';
import { invalid } from './refusals.ts';
import {
  column,
  entryFamily,
  LIST_OPERATORS,
  NUMBER_OPERATORS,
  type Subject,
} from './search/fields.ts';
import { findDocuments, inView, type Page, type Paging } from './search/pages.ts';
import { joined, Sql, sql } from './search/sql.ts';
import { checkCount, fieldOf, ordering, parseFilter } from './search/syntax.ts';

interface DatasetChoice {
  dataset_name?: string;
  dataset_digest?: string;
}

export interface LoggedModelSearch extends Paging {
  experiment_ids: string[];
  filter?: string;
  /** Only metrics measured on one of these count, and only models that have some match. */
  datasets: DatasetChoice[];
  order_by: ({ field_name: string; ascending: boolean } & DatasetChoice)[];
}

const STATUSES = new Map([
  ['PENDING', 'LOGGED_MODEL_PENDING'],
  ['READY', 'LOGGED_MODEL_READY'],
  ['FAILED', 'LOGGED_MODEL_UPLOAD_FAILED'],
]);

const POINTS = new Sql('logged_model_metrics WHERE model_id = logged_models.model_id');

export function searchLoggedModels(
  database: StateDatabase,
  { experiment_ids, filter, datasets, order_by, ...paging }: LoggedModelSearch,
): Page<LoggedModel> {
  checkCount(datasets.length + order_by.length);
  if (datasets.some(({ dataset_name }) => !dataset_name)) {
    throw invalid('`dataset_name` in the `datasets` clause must be specified.');
  }
  const chosen = datasets.length > 0 ? sql`(${joined(datasets.map(isOn), ' OR ')})` : sql`TRUE`;
  const where = [
    sql`experiment_id IN ${experiment_ids.map(experimentNumber)}`,
    ...inView('ACTIVE_ONLY'),
    ...parseFilter(loggedModels(chosen), filter).map(({ condition }) => condition),
    ...(datasets.length > 0 ? [sql`EXISTS (SELECT 1 FROM ${POINTS} AND ${chosen})`] : []),
  ];
  const order = order_by.map(({ field_name, ascending, ...dataset }) => {
    const [, prefix = 'attributes', key = ''] = /^(?:([^.]*)\.)?(.*)$/s.exec(field_name) ?? [];
    const subject = loggedModels(sql`${chosen} AND ${isOn(dataset)}`);
    return ordering(fieldOf(subject, prefix, key), ascending);
  });
  order.push(new Sql('created_at DESC, id DESC'));
  const query = { select: LOGGED_MODEL_JSON, from: 'logged_models', where, order };
  return findDocuments(database, query, paging, { usual: 100, most: 50_000 });
}

function isOn({ dataset_name, dataset_digest }: DatasetChoice): Sql {
  return sql`(${dataset_name ? sql`dataset_name = ${dataset_name}` : sql`TRUE`}
              AND ${dataset_digest ? sql`dataset_digest = ${dataset_digest}` : sql`TRUE`})`;
}

/** `counted` says which points a metric's latest value is taken from. */
function loggedModels(counted: Sql): Subject {
  return {
    name: 'Logged models',
    attributes: {
      name: column('name', LIST_OPERATORS),
      model_id: column('model_id', LIST_OPERATORS),
      model_type: column('model_type', LIST_OPERATORS),
      source_run_id: column('source_run_id', LIST_OPERATORS),
      status: { ...column('status', ['=', '!=', 'IN', 'NOT IN']), stored: storedStatus },
      creation_timestamp: column('created_at', NUMBER_OPERATORS),
      last_updated_timestamp: column('updated_at', NUMBER_OPERATORS),
    },
    aliases: {
      creation_time: 'creation_timestamp',
      creation_timestamp_ms: 'creation_timestamp',
      last_updated_timestamp_ms: 'last_updated_timestamp',
    },
    families: {
      metrics: (key) => ({
        value: sql`(SELECT iif(is_nan, NULL, value) FROM ${POINTS} AND key = ${key} AND ${counted}
                    ORDER BY step DESC, timestamp DESC, value DESC LIMIT 1)`,
        operators: NUMBER_OPERATORS,
      }),
      params: entryFamily('logged_model_params', 'logged_models.id', LIST_OPERATORS),
      tags: entryFamily('logged_model_tags', 'logged_models.id', LIST_OPERATORS),
    },
  };
}

function storedStatus(written: string): string {
  const status = STATUSES.get(written);
  if (status) return status;
  throw invalid(`Unknown model status in filter: '${written}'`);
}
