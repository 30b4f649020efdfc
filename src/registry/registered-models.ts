import type { StateDatabase } from '../tracking/database.ts';
import type { MlflowRegisteredModel } from '../tracking/entities.ts';
import { putEntries } from '../tracking/entries.ts';
import { checkTags, LONGEST } from '../tracking/limits.ts';
import { AlreadyExistsError } from '../tracking/refusals.ts';
import { record } from './history.ts';
import { checkModelName, existingModel, findModel } from './records.ts';

/** Returns its row id. */
export function createRegisteredModel(
  database: StateDatabase,
  model: Pick<MlflowRegisteredModel, 'name'> & Partial<MlflowRegisteredModel>,
): number {
  const { name, description = '', tags = [], creation_timestamp = Date.now() } = model;
  checkModelName(name);
  checkTags(tags, LONGEST.registryTagValue);
  return database.transaction(() => {
    checkFree(database, name);
    const { lastInsertRowid } = database.run(
      'INSERT INTO registered_models (name, description, created_at, updated_at) VALUES (?, ?, ?, ?)',
      ...[
        name,
        description,
        creation_timestamp,
        model.last_updated_timestamp ?? creation_timestamp,
      ],
    );
    const id = Number(lastInsertRowid);
    putEntries(database, 'registered_model_tags', id, tags);
    record(database, id, { action: 'create' });
    return id;
  });
}

export function renameRegisteredModel(database: StateDatabase, name: string, to: string): void {
  checkModelName(to, 'new_name');
  database.transaction(() => {
    const id = existingModel(database, name);
    if (to !== name) checkFree(database, to);
    const now = Date.now();
    database.run('UPDATE registered_models SET name = ?, updated_at = ? WHERE id = ?', to, now, id);
    database.run('UPDATE model_versions SET updated_at = ? WHERE model = ?', now, id);
    database.run('UPDATE model_history SET name = ? WHERE model = ?', to, id);
    record(database, id, { action: 'rename', detail: `${name} to ${to}` });
  });
}

/** Its versions go too. Their runs and files stay, and so does the history. */
export function deleteRegisteredModel(database: StateDatabase, name: string): void {
  database.transaction(() => {
    const id = existingModel(database, name);
    record(database, id, { action: 'delete' });
    database.run('DELETE FROM registered_models WHERE id = ?', id);
  });
}

function checkFree(database: StateDatabase, name: string): void {
  if (findModel(database, name) === undefined) return;
  throw new AlreadyExistsError(`Registered Model (name=${name}) already exists.`);
}
