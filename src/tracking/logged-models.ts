import type { StateDatabase } from './database.ts';
import type { Entry, LoggedModel } from './entities.ts';
import { deleteEntry, entriesJson, putEntries, readEntry } from './entries.ts';
import { activeExperiment, experimentNumber } from './experiments.ts';
import { POINT_JSON_FIELDS } from './metrics.ts';
import { inventName, newId } from './names.ts';
import { absent, invalid } from './refusals.ts';
import { checkId, uriUnder } from './runs.ts';

/** From MLflow 3 on, `log_model` makes one of these, with artifacts and metrics of its own. */

type Info = LoggedModel['info'];

export const LOGGED_MODEL_JSON = `json_object(
  'info', json_patch('{}', json_object(
    'model_id', model_id, 'experiment_id', CAST(experiment_id AS TEXT), 'name', name,
    'creation_timestamp_ms', created_at, 'last_updated_timestamp_ms', updated_at,
    'artifact_uri', coalesce(artifact_uri,
      'mlflow-artifacts:/' || experiment_id || '/models/' || model_id || '/artifacts'),
    'status', status, 'model_type', model_type, 'source_run_id', source_run_id,
    'tags', ${entriesJson('logged_model_tags', 'logged_models.id')})),
  'data', json_object(
    'params', ${entriesJson('logged_model_params', 'logged_models.id')},
    'metrics', (SELECT jsonb_group_array(json_patch('{}', json_object(
                  ${POINT_JSON_FIELDS}, 'model_id', model_id,
                  'run_id', (SELECT run_id FROM runs WHERE id = run),
                  'dataset_name', nullif(dataset_name, ''),
                  'dataset_digest', nullif(dataset_digest, ''))))
                FROM logged_model_metrics WHERE model_id = logged_models.model_id)))`;

const notFound = (modelId: string): Error => absent(`Logged model with ID '${modelId}' not found.`);

/** Its row id, deleted or not. */
export function existingLoggedModel(database: StateDatabase, modelId: string): number {
  const [id] = database.column<number>('SELECT id FROM logged_models WHERE model_id = ?', modelId);
  if (id === undefined) throw notFound(modelId);
  return id;
}

export function getLoggedModel(
  database: StateDatabase,
  modelId: string,
  { evenDeleted = false } = {},
): LoggedModel {
  const [model] = database.documents<LoggedModel>(
    `SELECT ${LOGGED_MODEL_JSON} FROM logged_models WHERE model_id = ? AND (? OR lifecycle = 'active')`,
    ...[modelId, Number(evenDeleted)],
  );
  if (!model) throw notFound(modelId);
  return model;
}

/**
 * Writes a model with its own id and times. Its metrics arrive with their runs, as points that
 * have a `model_id`. Returns false, and changes nothing, if the id is taken.
 */
export function insertLoggedModel(database: StateDatabase, { info, data }: LoggedModel): boolean {
  checkId('model_id', info.model_id);
  return database.transaction(() => {
    const { changes, lastInsertRowid } = database.run(
      `INSERT INTO logged_models VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, 'active', ?, ?)
       ON CONFLICT DO NOTHING`,
      ...[info.model_id, experimentNumber(info.experiment_id), info.name, info.model_type],
      ...[info.source_run_id, info.status, info.artifact_uri],
      ...[info.creation_timestamp_ms, info.last_updated_timestamp_ms],
    );
    if (changes === 0) return false;
    putEntries(database, 'logged_model_tags', Number(lastInsertRowid), info.tags);
    putEntries(database, 'logged_model_params', Number(lastInsertRowid), data.params);
    return true;
  });
}

/** Returns its id. */
export function createLoggedModel(
  database: StateDatabase,
  given: Pick<Info, 'experiment_id' | 'model_type' | 'source_run_id' | 'tags'> & { name?: string },
  params: Entry[],
): string {
  const name = given.name || inventName();
  if (/[/:.%"']/.test(name)) {
    throw invalid(
      `Invalid model name ('${name}') provided. Model name must be a non-empty string and cannot ` +
        `contain the following characters: ('/', ':', '.', '%', '"', "'")`,
    );
  }
  const model_id = `m-${newId()}`;
  database.transaction(() => {
    const location = activeExperiment(database, given.experiment_id).artifact_uri;
    const now = Date.now();
    const info: Info = {
      ...given,
      model_id,
      name,
      status: 'LOGGED_MODEL_PENDING',
      artifact_uri:
        location === null ? undefined : uriUnder(location, `models/${model_id}/artifacts`),
      creation_timestamp_ms: now,
      last_updated_timestamp_ms: now,
    };
    insertLoggedModel(database, { info, data: { params } });
  });
  return model_id;
}

export function updateLoggedModel(
  database: StateDatabase,
  modelId: string,
  change: { status?: Info['status']; lifecycle?: 'deleted' },
): void {
  database.transaction(() => {
    database.run(
      `UPDATE logged_models
       SET status = coalesce(?, status), lifecycle = coalesce(?, lifecycle), updated_at = ?
       WHERE id = ?`,
      ...[change.status, change.lifecycle, Date.now(), existingLoggedModel(database, modelId)],
    );
  });
}

export function logModelParams(database: StateDatabase, modelId: string, params: Entry[]): void {
  database.transaction(() => {
    const id = existingLoggedModel(database, modelId);
    for (const { key, value } of params) {
      if ((readEntry(database, 'logged_model_params', id, key) ?? value) === value) continue;
      throw invalid(`Changing param values is not allowed. Model ${modelId} already has '${key}'.`);
    }
    putEntries(database, 'logged_model_params', id, params);
  });
}

export function setLoggedModelTags(database: StateDatabase, modelId: string, tags: Entry[]): void {
  database.transaction(() => {
    putEntries(database, 'logged_model_tags', existingLoggedModel(database, modelId), tags);
  });
}

export function deleteLoggedModelTag(database: StateDatabase, modelId: string, key: string): void {
  database.transaction(() => {
    const id = existingLoggedModel(database, modelId);
    if (deleteEntry(database, 'logged_model_tags', id, key)) return;
    throw absent(`No tag with key '${key}' found for model with ID '${modelId}'.`);
  });
}
