import { createHash } from 'node:crypto';

/** A short fingerprint of a JSON value, for telling whether settings have changed. */
export function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 32);
}
