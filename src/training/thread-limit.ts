import os from 'node:os';
import { MedallionError } from '../core/errors.ts';

/** What `MEDALLION_THREADS` allows, if it is set. More threads than cores would only contend. */
export function threadLimit(): number | undefined {
  const setting = process.env.MEDALLION_THREADS?.trim();
  if (!setting) return undefined;
  if (/^[1-9]\d*$/.test(setting)) return Math.min(Number(setting), os.availableParallelism());
  throw new MedallionError(
    'usage',
    `MEDALLION_THREADS is "${setting}". Set it to a whole number from 1, or unset it.`,
  );
}
