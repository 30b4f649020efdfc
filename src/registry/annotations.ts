import type { StateDatabase } from '../tracking/database.ts';
import type { Entry } from '../tracking/entities.ts';
import { deleteEntry, putEntries } from '../tracking/entries.ts';
import { checkKey, checkLength, checkTags, LONGEST } from '../tracking/limits.ts';
import { record } from './history.ts';
import { existingModel, existingVersion } from './records.ts';

/** A registered model or, given a number, one of its versions. */
export interface Annotated {
  name: string;
  version?: number;
}

function locate(database: StateDatabase, { name, version }: Annotated) {
  if (version !== undefined) {
    const { id, model } = existingVersion(database, { name, version });
    return { id, model, table: 'model_versions', tags: 'model_version_tags' } as const;
  }
  const id = existingModel(database, name);
  return { id, model: id, table: 'registered_models', tags: 'registered_model_tags' } as const;
}

export function setDescription(database: StateDatabase, subject: Annotated, text: string): void {
  checkLength('description', text, LONGEST.description);
  database.transaction(() => {
    const { id, model, table } = locate(database, subject);
    const update = `UPDATE ${table} SET description = ?, updated_at = ? WHERE id = ?`;
    database.run(update, text, Date.now(), id);
    record(database, model, { action: 'describe', version: subject.version, detail: text });
  });
}

export function setRegistryTag(database: StateDatabase, subject: Annotated, tag: Entry): void {
  checkTags([tag], LONGEST.registryTagValue);
  database.transaction(() => {
    const { id, model, tags } = locate(database, subject);
    putEntries(database, tags, id, [tag]);
    const detail = `${tag.key}=${tag.value}`;
    record(database, model, { action: 'tag', version: subject.version, detail });
  });
}

export function deleteRegistryTag(database: StateDatabase, subject: Annotated, key: string): void {
  checkKey('key', key);
  database.transaction(() => {
    const { id, model, tags } = locate(database, subject);
    if (!deleteEntry(database, tags, id, key)) return;
    record(database, model, { action: 'untag', version: subject.version, detail: key });
  });
}
