import { setTimeout as sleep } from 'node:timers/promises';
import { digestOf } from '../core/digest.ts';
import { MedallionError, messageOf, toProblem } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { inTurn } from '../core/turns.ts';
import { reportOfRun } from '../monitoring/report-store.ts';
import { alertsSchema } from '../project/automation-schema.ts';
import type { Project } from '../project/project.ts';
import type { Alert } from '../protocol/automation.ts';
import type { DriftReport } from '../protocol/drift.ts';
import type { Services } from '../registry/services.ts';
import { localRuns } from '../tracking/local-runs.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';
import {
  countFailure,
  dequeueAlert,
  markAlerted,
  recordAlert,
  unalertedReports,
  unsentAlerts,
} from './alert-log.ts';
import { channelsOf, PartlySent, type Channel } from './channels.ts';
import { driftAlert, endingAlert, newAlert, type Outcome } from './compose-alerts.ts';

const WAITS_BEFORE_RETRY_MS = [500, 2000];
/** A channel that is down must not hold a run up for as long as its queue is. */
const MAX_FAILURES_IN_A_RUN = 3;

/** Only a project that asks for alerts has them leave the machine. */
const channelsFor = ({ alerts }: Project): Channel[] => (alerts ? channelsOf(alerts) : []);

type Stores = Pick<Services, 'tracking' | 'registry'>;

/**
 * Tells how a run ended, and of every drift report that has had no alert, whoever made it. Then it
 * sends each channel all that it has yet to take. Gives the new alerts, also those that the project
 * does not want sent.
 */
export async function raiseAlerts(
  stores: Stores,
  project: Project,
  { outcome, isPart = false }: { outcome: Outcome; isPart?: boolean },
  task: Task,
): Promise<Alert[]> {
  const { on } = project.alerts ?? alertsSchema.parse({});
  const channels = channelsFor(project);
  const names = channels.map(({ name }) => name);
  // The success of a part is no news.
  const raised = [endingAlert(project.name, outcome)].filter(
    ({ event }) => !isPart || event !== 'success',
  );
  let unrecorded = raised.filter(({ event }) => on.includes(event));
  try {
    // Two processes that sent at once would each send the whole queue.
    await inTurn(project.folder, 'sending alerts', task, async () => {
      const { tracking, registry } = stores;
      for (const alert of unrecorded) recordAlert(tracking, alert, names);
      unrecorded = [];
      for (const report of await newReports(tracking)) {
        const production = registry.production(report.model)?.version;
        const alert = driftAlert(project.name, report, { production, outcome });
        tracking.database.transaction(() => {
          if (!markAlerted(tracking, report.run_id, verdictOf(report))) return;
          if (on.includes('drift')) recordAlert(tracking, alert, names);
          raised.push(alert);
        });
      }
      await Promise.all(channels.map((channel) => sendUnsent(tracking, channel, task)));
    });
  } catch (error) {
    task.signal.throwIfAborted();
    task.warn(`The alerts could not be recorded. ${messageOf(error)}`);
    // A full disk or a damaged database may be the very failure that there is to tell.
    for (const alert of unrecorded) {
      await Promise.all(channels.map((channel) => trySending(channel, alert, task)));
    }
  }
  return raised;
}

/** One that is damaged is left out, and the next run makes it again. */
async function newReports(tracking: TrackingStore): Promise<DriftReport[]> {
  const reports: DriftReport[] = [];
  for (const runId of unalertedReports(tracking)) {
    try {
      reports.push(await reportOfRun(localRuns(tracking), runId));
    } catch (error) {
      if (!(error instanceof MedallionError)) throw error;
    }
  }
  return reports;
}

function verdictOf({ model, version, table, where, inputs, status, reasons }: DriftReport): string {
  return digestOf([model, version, table, where, inputs, status, reasons]);
}

/** A channel that fails spoils neither the run nor another. What it missed waits for the next run. */
async function sendUnsent(tracking: TrackingStore, channel: Channel, task: Task): Promise<void> {
  let failures = 0;
  for (const { id, alert } of unsentAlerts(tracking, channel.name)) {
    const isSent = failures < MAX_FAILURES_IN_A_RUN && (await trySending(channel, alert, task));
    // That a run once went well is no news by the time of the next.
    if (isSent || alert.event === 'success') dequeueAlert(tracking, id);
    else if (failures < MAX_FAILURES_IN_A_RUN) countFailure(tracking, id);
    if (!isSent) failures++;
  }
}

/** Gives whether anyone received it. */
async function trySending(channel: Channel, alert: Alert, task: Task): Promise<boolean> {
  try {
    await sendPatiently(channel, alert);
    return true;
  } catch (error) {
    task.warn(`The ${channel.name} alert was not sent. ${messageOf(error)}`);
    return error instanceof PartlySent;
  }
}

async function sendPatiently(channel: Channel, alert: Alert): Promise<void> {
  for (const wait of WAITS_BEFORE_RETRY_MS) {
    try {
      await channel.send(alert);
      return;
    } catch (error) {
      if (toProblem(error).reason !== 'connection') throw error;
      await sleep(wait);
    }
  }
  await channel.send(alert);
}

export async function sendTestAlert(project: Project): Promise<string[]> {
  const channels = channelsFor(project);
  if (channels.length === 0) {
    throw new MedallionError(
      'usage',
      'Alerts go only to the editor. Declare "alerts" in medallion.yaml, and set ' +
        'MEDALLION_WEBHOOK_URL, or "alerts.email" and MEDALLION_SMTP_URL.',
    );
  }
  const test = { headline: 'this is a test', details: ['Alerts arrive here.'] };
  for (const channel of channels) await channel.send(newAlert(project.name, 'success', test));
  return channels.map(({ name }) => name);
}
