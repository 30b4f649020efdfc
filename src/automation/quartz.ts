import { CronPattern } from 'croner';
import { MedallionError } from '../core/errors.ts';

const WEEKDAYS = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];

/** Quartz starts with seconds, numbers weekdays from 1, and takes a day or a weekday but not both. */
export function quartzOf(cron: string): string {
  const { second, minute, hour, day, month, dayOfWeek, starDOM, starDOW } = new CronPattern(cron);
  const isPlain = !/L|W|#/i.test(cron.replace(/JUL|WED|^@\w+/gi, ''));
  if (!isPlain || !(starDOM || starDOW) || cron.split(/\s+/).length > 6) {
    throw new MedallionError(
      'project',
      `"${cron}" cannot be given to Databricks. Name days of the month or weekdays but not both, ` +
        'with no L, W, # or year.',
    );
  }
  const list = (chosen: number[], name: (at: number) => unknown = String): string =>
    chosen.every(Boolean) ? '*' : chosen.flatMap((is, at) => (is ? [name(at)] : [])).join();
  const [days, months] = [day, month].map((chosen) => list(chosen, (at) => at + 1));
  const weekdays = list(dayOfWeek, (at) => WEEKDAYS[at]);
  const times = [second, minute, hour].map((chosen) => list(chosen));
  return [...times, ...(starDOW ? [days, months, '?'] : ['?', months, weekdays])].join(' ');
}
