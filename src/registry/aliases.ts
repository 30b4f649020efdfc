import type { StateDatabase } from '../tracking/database.ts';
import { checkLength, LONGEST } from '../tracking/limits.ts';
import { absent, invalid } from '../tracking/refusals.ts';
import { record } from './history.ts';
import { existingModel, existingVersion, type VersionKey } from './records.ts';

export function setAlias(database: StateDatabase, key: VersionKey, alias: string): void {
  checkAlias(alias);
  if (isLatest(alias)) throw invalid("'latest' alias name (case insensitive) is reserved.");
  if (/^v\d+$/i.test(alias)) throw invalid(`Version alias name '${alias}' is reserved.`);
  database.transaction(() => {
    const { model, version } = existingVersion(database, key);
    database.run('INSERT OR REPLACE INTO model_aliases VALUES (?, ?, ?)', model, alias, version);
    record(database, model, { action: 'alias', version, detail: alias });
  });
}

export function deleteAlias(database: StateDatabase, name: string, alias: string): void {
  checkAlias(alias);
  database.transaction(() => {
    const model = existingModel(database, name);
    const remove = 'DELETE FROM model_aliases WHERE model = ? AND alias = ? RETURNING version';
    for (const version of database.column<number>(remove, model, alias)) {
      record(database, model, { action: 'unalias', version, detail: alias });
    }
  });
}

export function aliasedVersion(database: StateDatabase, name: string, alias: string): VersionKey {
  checkAlias(alias);
  const model = existingModel(database, name);
  if (isLatest(alias)) {
    const newest = 'SELECT version FROM model_versions WHERE model = ? ORDER BY 1 DESC LIMIT 1';
    const [version] = database.column<number>(newest, model);
    if (version === undefined) throw absent(`Latest version not found for model ${name}.`);
    return { name, version };
  }
  const aliased = 'SELECT version FROM model_aliases WHERE model = ? AND alias = ?';
  const [version] = database.column<number>(aliased, model, alias);
  if (version === undefined) throw invalid(`Registered model alias ${alias} not found.`);
  return { name, version };
}

export const isLatest = (alias: string): boolean => alias.toLowerCase() === 'latest';

function checkAlias(alias: string): void {
  checkLength('Registered model alias name', alias, LONGEST.alias);
  if (/^[\p{L}\p{N}_-]+$/u.test(alias)) return;
  throw invalid(
    `Invalid alias name: '${alias}'. ` +
      'Names may only contain alphanumerics, underscores (_), and dashes (-).',
  );
}
