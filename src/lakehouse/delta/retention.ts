import { MedallionError } from '../../core/errors.ts';
import type { Snapshot } from './snapshot.ts';

export const HOUR_MS = 3_600_000;

const PROPERTY = 'delta.deletedFileRetentionDuration';
const HOURS = new Map([
  ['week', 168],
  ['day', 24],
  ['hour', 1],
  ['minute', 1 / 60],
  ['second', 1 / 3600],
]);

/** How long the table asks for removed files to be kept. */
export function retentionHours({ properties }: Snapshot): number {
  const interval = properties[PROPERTY] ?? '1 week';
  const terms = [...interval.toLowerCase().matchAll(/([\d.]+)\s*([a-z]+?)s?\b/g)].map(
    ([, count, unit = '']) => Number(count) * (HOURS.get(unit) ?? NaN),
  );
  const hours = terms.reduce((a, b) => a + b, 0);
  if (terms.length > 0 && !Number.isNaN(hours)) return hours;
  throw new MedallionError(
    'data',
    `The table's ${PROPERTY} is "${interval}". Set it to a length such as "interval 7 days".`,
  );
}
