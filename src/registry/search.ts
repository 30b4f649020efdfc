import type { StateDatabase } from '../tracking/database.ts';
import { MLFLOW_TAGS } from '../protocol/runs.ts';
import type { MlflowModelVersion, MlflowRegisteredModel } from '../tracking/entities.ts';
import {
  column,
  entryFamily,
  LIST_OPERATORS,
  NUMBER_OPERATORS,
  TEXT_OPERATORS,
  type Subject,
} from '../tracking/search/fields.ts';
import { findDocuments, type Page, type Search } from '../tracking/search/pages.ts';
import { Sql, sql } from '../tracking/search/sql.ts';
import { fieldOf, parseFilter, parseOrder } from '../tracking/search/syntax.ts';
import { MODEL_JSON, MODEL_NAME, VERSION_JSON } from './records.ts';

const TIMES = {
  creation_timestamp: column('created_at', NUMBER_OPERATORS),
  last_updated_timestamp: column('updated_at', NUMBER_OPERATORS),
};

const MODELS: Subject = {
  name: 'Registered models',
  attributes: { name: column('name', LIST_OPERATORS), ...TIMES },
  aliases: { timestamp: 'last_updated_timestamp' },
  families: { tags: entryFamily('registered_model_tags', 'models.id', TEXT_OPERATORS) },
};

const VERSIONS: Subject = {
  name: 'Model versions',
  attributes: {
    name: column(MODEL_NAME, LIST_OPERATORS),
    version_number: { ...column('version', NUMBER_OPERATORS), quotable: true },
    run_id: column('run_id', LIST_OPERATORS),
    source_path: column('source', TEXT_OPERATORS),
    ...TIMES,
  },
  families: { tags: entryFamily('model_version_tags', 'versions.id', TEXT_OPERATORS) },
};

export function searchRegisteredModels(
  database: StateDatabase,
  search: Search,
): Page<MlflowRegisteredModel> {
  const where = conditions(MODELS, search.filter);
  const order = [...parseOrder(MODELS, search.order_by), new Sql('name')];
  const query = { select: MODEL_JSON, from: 'registered_models AS models', where, order };
  return findDocuments(database, query, search, { usual: 100, most: 1000 });
}

export function searchVersions(database: StateDatabase, search: Search): Page<MlflowModelVersion> {
  const where = conditions(VERSIONS, search.filter);
  const orderBy = search.order_by?.length ? search.order_by : ['last_updated_timestamp DESC'];
  const order = [...parseOrder(VERSIONS, orderBy), new Sql(`${MODEL_NAME}, version DESC`)];
  const query = { select: VERSION_JSON, from: 'model_versions AS versions', where, order };
  return findDocuments(database, query, search, { usual: 200_000, most: 200_000 });
}

/**
 * MLflow keeps prompts as models with a tag, and leaves them out unless they are asked for. Its
 * client always adds a test of that tag, which has to pass for models that lack it.
 */
function conditions(subject: Subject, filter?: string): Sql[] {
  const comparisons = parseFilter(subject, filter);
  const tag = `tags.${MLFLOW_TAGS.prompt}`;
  const test = comparisons.find(({ name }) => name === tag);
  const asked = `${test?.operator ?? ''} ${String(test?.operand)}`.toLowerCase();
  if (asked === '= true' || asked === '!= false') {
    return comparisons.map(({ condition }) => condition);
  }
  return [
    ...comparisons.filter(({ name }) => name !== tag).map(({ condition }) => condition),
    sql`${fieldOf(subject, 'tags', MLFLOW_TAGS.prompt).value} IS NOT 'true'`,
  ];
}
