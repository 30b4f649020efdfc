import { Cron } from 'croner';
import { z } from 'zod';
import { ALERT_EVENTS } from '../protocol/automation.ts';

function succeeds(attempt: () => unknown): boolean {
  try {
    return Boolean(attempt());
  } catch {
    return false;
  }
}

const cron = z
  .string()
  .trim()
  // With a colon the library would read a date.
  .refine((line) => !line.includes(':') && succeeds(() => new Cron(line).nextRun()), {
    error: 'Expected a cron line that names a time to come, such as "0 6 * * 1" for Mondays at 6',
  });

const timezone = z
  .string()
  .refine((timeZone) => succeeds(() => new Intl.DateTimeFormat('en', { timeZone })), {
    error: 'Expected a time zone such as America/Sao_Paulo, Europe/Rome or UTC',
  });

export const scheduleSchema = z.strictObject({
  cron: cron.describe('When to run: minute, hour, day, month and weekday.'),
  timezone: timezone.optional().describe("The cron line's time zone. Default: the machine's."),
  retries: z.int().min(0).max(100).default(2).describe('How often to try a failed run again.'),
  retry_seconds: z.number().min(0).max(86_400).default(60).describe('The wait before a retry.'),
});

const address = z.email({ pattern: z.regexes.html5Email, error: 'Expected an e-mail address' });

export const alertsSchema = z.strictObject({
  on: z.array(z.enum(ALERT_EVENTS)).default(['failure', 'drift']).describe('What to be told of.'),
  email: z.array(address).max(100).default([]).describe('Who gets them, by MEDALLION_SMTP_URL.'),
  from: address.optional().describe('The sender. Default: the first of "email".'),
});

export type Schedule = z.output<typeof scheduleSchema>;
export type AlertSettings = z.output<typeof alertsSchema>;
