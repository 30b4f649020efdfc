/**
 * What was alerted, and what a channel has yet to take. A drift report is marked as alerted in the
 * same transaction that queues its alert, so a process that is killed at any point loses none.
 */
import type { Alert } from '../protocol/automation.ts';
import { RUN_TAGS } from '../protocol/runs.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';

const MAX_KEPT = 1000;
/** An alert that has failed this often goes to the back, in case it is the alert that is refused. */
const MAX_FAILURES_IN_FRONT = 3;

/** The editor learns of alerts here, whichever process raised them and whenever. */
export function recordAlert({ database }: TrackingStore, alert: Alert, channels: string[]): void {
  const json = JSON.stringify(alert);
  database.transaction(() => {
    const added = database.run('INSERT INTO alerts (alert) VALUES (?)', json);
    database.run('DELETE FROM alerts WHERE id <= ?', Number(added.lastInsertRowid) - MAX_KEPT);
    for (const channel of channels) {
      database.run('INSERT INTO unsent_alerts (channel, alert) VALUES (?, ?)', channel, json);
    }
  });
}

export function listAlerts(
  { database }: TrackingStore,
  { limit = MAX_KEPT }: { limit?: number },
): (Alert & { id: number })[] {
  return database.documents(
    `SELECT json_set(alert, '$.id', id) FROM alerts ORDER BY id DESC LIMIT ?`,
    limit,
  );
}

/** The runs of the YELLOW and RED reports that nobody was told of, oldest first. */
export function unalertedReports({ database }: TrackingStore): string[] {
  return database.column(
    `SELECT run_id FROM runs JOIN tags ON owner = runs.id AND key = ? AND value != 'GREEN'
     WHERE status = 'FINISHED' AND lifecycle = 'active'
       AND run_id NOT IN (SELECT run_id FROM alerted_reports)
     ORDER BY start_time, runs.id`,
    RUN_TAGS.drift,
  );
}

/** Gives false if an earlier report had the same `verdict`, so that this one is no news. */
export function markAlerted({ database }: TrackingStore, runId: string, verdict: string): boolean {
  const earlier = database.column('SELECT 1 FROM alerted_reports WHERE verdict = ?', verdict);
  database.run('INSERT OR IGNORE INTO alerted_reports VALUES (?, ?)', runId, verdict);
  return earlier.length === 0;
}

export function unsentAlerts(
  { database }: TrackingStore,
  channel: string,
): { id: number; alert: Alert }[] {
  return database.documents(
    `SELECT json_object('id', id, 'alert', json(alert)) FROM unsent_alerts WHERE channel = ?
     ORDER BY failures >= ${MAX_FAILURES_IN_FRONT}, id`,
    channel,
  );
}

export function dequeueAlert({ database }: TrackingStore, id: number): void {
  database.run('DELETE FROM unsent_alerts WHERE id = ?', id);
}

export function countFailure({ database }: TrackingStore, id: number): void {
  database.run('UPDATE unsent_alerts SET failures = failures + 1 WHERE id = ?', id);
}
