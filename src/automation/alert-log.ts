import type { Alert } from '../protocol/automation.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';

const MOST_KEPT = 1000;

/** The editor learns of alerts here, whichever process raised them and whenever. */
export function recordAlert({ database }: TrackingStore, alert: Alert): void {
  database.transaction(() => {
    const added = database.run('INSERT INTO alerts (alert) VALUES (?)', JSON.stringify(alert));
    database.run('DELETE FROM alerts WHERE id <= ?', Number(added.lastInsertRowid) - MOST_KEPT);
  });
}

export function listAlerts(
  { database }: TrackingStore,
  { limit = MOST_KEPT }: { limit?: number },
): (Alert & { id: number })[] {
  return database.documents(
    `SELECT json_set(alert, '$.id', id) FROM alerts ORDER BY id DESC LIMIT ?`,
    limit,
  );
}
