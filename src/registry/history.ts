import type { RegistryChange } from '../protocol/models.ts';
import type { StateDatabase } from '../tracking/database.ts';
import { checkLength, LONGEST } from '../tracking/limits.ts';
import { currentUser } from '../tracking/names.ts';

export type Change = Pick<RegistryChange, 'action'> &
  Partial<Omit<RegistryChange, 'user' | 'time'>>;

/** Call it inside the transaction that makes the change, while the model still exists. */
export function record(database: StateDatabase, model: number, change: Change): void {
  const { version, action, detail, replaced, reason, checks } = change;
  checkLength('reason', reason ?? undefined, LONGEST.description);
  database.run(
    `INSERT INTO model_history SELECT NULL, id, name, ?, ?, ?, ?, ?, ?, ?, ?
     FROM registered_models WHERE id = ?`,
    ...[version, action, detail, replaced, currentUser(), Date.now(), reason],
    ...[checks && JSON.stringify(checks), model],
  );
}

/** Oldest first. It follows a model through renames, and outlasts its deletion. */
export function historyOf(database: StateDatabase, name: string): RegistryChange[] {
  return database.documents(
    `SELECT json_object('action', action, 'version', version, 'detail', detail,
                        'replaced', replaced, 'user', user, 'time', time, 'reason', reason,
                        'checks', json(coalesce(checks, '[]')))
     FROM model_history WHERE name = ? ORDER BY id`,
    name,
  );
}

/** The versions that went into Production, were not rolled back and still exist, oldest first. */
export function productionLine(database: StateDatabase, model: number): number[] {
  let line: number[] = [];
  for (const { action, version } of database.all<{ action: Change['action']; version: number }>(
    'SELECT action, version FROM model_history WHERE model = ? AND version NOTNULL ORDER BY id',
    model,
  )) {
    if (action === 'promote' || action === 'force') line.push(version);
    if (action === 'rollback') line = line.slice(0, line.lastIndexOf(version) + 1);
    if (action === 'delete') line = line.filter((each) => each !== version);
  }
  return line;
}
