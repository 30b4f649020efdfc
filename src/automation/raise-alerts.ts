import { setTimeout as sleep } from 'node:timers/promises';
import { MedallionError, messageOf, toProblem } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { alertsSchema } from '../project/automation-schema.ts';
import type { Project } from '../project/project.ts';
import type { Alert } from '../protocol/automation.ts';
import type { Services } from '../registry/services.ts';
import { recordAlert } from './alert-log.ts';
import { channelsOf, type Channel } from './channels.ts';
import { newAlert } from './compose-alerts.ts';

const WAITS_BEFORE_RETRY_MS = [500, 2000];

/** Only a project that asks for alerts has them leave the machine. */
const channelsFor = ({ alerts }: Project): Channel[] => (alerts ? channelsOf(alerts) : []);

/** Sends those that the project wants. A channel that fails spoils neither the run nor another. */
export async function raiseAlerts(
  stores: Pick<Services, 'tracking'>,
  project: Project,
  alerts: Alert[],
  task: Task,
): Promise<void> {
  const { on } = project.alerts ?? alertsSchema.parse({});
  const editor: Channel = {
    name: 'editor',
    send: (alert) => recordAlert(stores.tracking, alert),
  };
  for (const alert of alerts.filter(({ event }) => on.includes(event))) {
    const sendings = [editor, ...channelsFor(project)].map((channel) =>
      sendPatiently(channel, alert).catch((error: unknown) => {
        task.warn(`The ${channel.name} alert was not sent. ${messageOf(error)}`);
      }),
    );
    await Promise.all(sendings);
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
