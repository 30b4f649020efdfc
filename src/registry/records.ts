import type { Stage } from '../protocol/models.ts';
import type { StateDatabase } from '../tracking/database.ts';
import type { MlflowModelVersion, MlflowRegisteredModel } from '../tracking/entities.ts';
import { entriesJson } from '../tracking/entries.ts';
import { checkPlainPath } from '../tracking/limits.ts';
import { absent, invalid, missingValue } from '../tracking/refusals.ts';

/** Finds registered models and versions, and reads them in MLflow's shapes. */

export interface VersionKey {
  name: string;
  version: number;
}

export interface VersionRow {
  id: number;
  model: number;
  version: number;
  stage: Stage;
  location: string;
}

export const MODEL_NAME = '(SELECT name FROM registered_models WHERE id = versions.model)';

export const ALIASES_JSON = `(SELECT jsonb_group_array(alias) FROM model_aliases
                              WHERE (model, version) = (versions.model, versions.version))`;

/** For a row of `model_versions AS versions`. As in MLflow, a version in a list has no aliases. */
export const VERSION_JSON = `json_object(
  'name', ${MODEL_NAME}, 'version', CAST(version AS TEXT), 'current_stage', stage,
  'creation_timestamp', versions.created_at, 'last_updated_timestamp', versions.updated_at,
  'description', versions.description, 'source', source, 'run_id', run_id, 'run_link', run_link,
  'status', 'READY',
  'tags', ${entriesJson('model_version_tags', 'versions.id')})`;

/** For a row of `registered_models AS models`. */
export const MODEL_JSON = `json_patch('{}', json_object(
  'name', name, 'description', nullif(description, ''),
  'creation_timestamp', created_at, 'last_updated_timestamp', updated_at,
  'latest_versions', (
    SELECT jsonb_group_array(${VERSION_JSON}) FROM model_versions AS versions
    WHERE model = models.id
      AND version IN (SELECT max(version) FROM model_versions WHERE model = models.id GROUP BY stage)),
  'tags', ${entriesJson('registered_model_tags', 'models.id')},
  'aliases', (SELECT jsonb_group_array(json_object('alias', alias, 'version', CAST(version AS TEXT)))
              FROM model_aliases WHERE model = models.id)))`;

export function checkModelName(name: string, parameter = 'name'): void {
  if (name.trim() === '') throw missingValue(parameter);
  if (/[/:]/.test(name)) {
    throw invalid(`Invalid model name '${name}'. Names cannot contain '/' or ':'.`);
  }
  checkPlainPath('name', name);
}

export function findModel(database: StateDatabase, name: string): number | undefined {
  return database.column<number>('SELECT id FROM registered_models WHERE name = ?', name)[0];
}

export function existingModel(database: StateDatabase, name: string): number {
  const id = findModel(database, name);
  if (id !== undefined) return id;
  checkModelName(name);
  throw absent(`Registered Model with name=${name} not found`);
}

export function existingVersion(
  database: StateDatabase,
  { name, version }: VersionKey,
): VersionRow {
  const [row] = database.all<VersionRow>(
    'SELECT id, model, version, stage, location FROM model_versions WHERE model = ? AND version = ?',
    ...[findModel(database, name), version],
  );
  if (row) return row;
  checkModelName(name);
  throw absent(`Model Version (name=${name}, version=${version}) not found`);
}

export function getRegisteredModel(database: StateDatabase, name: string): MlflowRegisteredModel {
  const sql = `SELECT ${MODEL_JSON} FROM registered_models AS models WHERE id = ?`;
  const json = database.column(sql, existingModel(database, name)).join();
  return JSON.parse(json) as MlflowRegisteredModel;
}

export function getModelVersion(database: StateDatabase, key: VersionKey): MlflowModelVersion {
  const sql = `SELECT json_set(${VERSION_JSON}, '$.aliases', ${ALIASES_JSON})
               FROM model_versions AS versions WHERE id = ?`;
  const json = database.column(sql, existingVersion(database, key).id).join();
  return JSON.parse(json) as MlflowModelVersion;
}

export function touchModel(database: StateDatabase, model: number): void {
  database.run('UPDATE registered_models SET updated_at = ? WHERE id = ?', Date.now(), model);
}
