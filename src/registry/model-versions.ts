import type { Stage } from '../protocol/models.ts';
import type { Column } from '../protocol/tables.ts';
import type { StateDatabase } from '../tracking/database.ts';
import type { MlflowModelVersion } from '../tracking/entities.ts';
import { putEntries } from '../tracking/entries.ts';
import { checkTags, LONGEST } from '../tracking/limits.ts';
import { AlreadyExistsError } from '../tracking/refusals.ts';
import { record } from './history.ts';
import { existingModel, existingVersion, touchModel, type VersionKey } from './records.ts';

export interface NewVersion extends Partial<
  Omit<MlflowModelVersion, 'version' | 'aliases' | 'current_stage'>
> {
  name: string;
  source: string;
  /** Where the files are, if `source` only leads there. */
  location?: string;
  /** The next number unless one is given, which must be higher than any before it. */
  version?: number;
  /** No gates are judged here. */
  stage?: Stage;
  signature?: Column[];
  recipe?: string;
}

/** Adds a version to a model that exists, and returns its number. */
export function insertVersion(database: StateDatabase, given: NewVersion): number {
  const { name, source, stage = 'None', tags = [], creation_timestamp = Date.now() } = given;
  checkTags(tags, LONGEST.registryTagValue);
  return database.transaction(() => {
    const model = existingModel(database, name);
    const [version] = database.column<number>(
      `UPDATE registered_models
       SET last_version = coalesce(@version, last_version + 1), updated_at = max(updated_at, @time)
       WHERE id = @model AND coalesce(@version > last_version, TRUE) RETURNING last_version`,
      { model, version: given.version, time: creation_timestamp },
    );
    if (version === undefined) {
      throw new AlreadyExistsError(
        `${name} already has a version ${String(given.version)} or later.`,
      );
    }
    const { lastInsertRowid } = database.run(
      'INSERT INTO model_versions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
      ...[model, version, stage, given.description ?? '', source, given.location ?? source],
      ...[given.run_id ?? '', given.run_link ?? '', JSON.stringify(given.signature ?? [])],
      ...[given.recipe, creation_timestamp, given.last_updated_timestamp ?? creation_timestamp],
    );
    putEntries(database, 'model_version_tags', Number(lastInsertRowid), tags);
    record(database, model, { action: 'register', version, detail: source });
    if (stage === 'Production') record(database, model, { action: 'promote', version });
    return version;
  });
}

/** Its aliases go too. Its run and files stay. */
export function deleteVersion(database: StateDatabase, key: VersionKey): void {
  database.transaction(() => {
    const { id, model, version } = existingVersion(database, key);
    database.run('DELETE FROM model_versions WHERE id = ?', id);
    touchModel(database, model);
    record(database, model, { action: 'delete', version });
  });
}
