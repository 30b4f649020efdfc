import { z } from 'zod';
import type { ParamValue } from '../protocol/training.ts';

export interface ParamRange {
  min: number;
  max: number;
  log: boolean;
  /** Unset where a Python learner leaves it to be worked out. */
  integer?: boolean;
}

/** One value, a list to choose from, or a range to search. */
export type ParamSetting = ParamValue | ParamRange;

export function rangeOf(
  value: z.ZodNumber,
): z.ZodObject<
  { min: z.ZodNumber; max: z.ZodNumber; log: z.ZodDefault<z.ZodBoolean> },
  z.core.$strict
> {
  return z
    .strictObject({
      min: value,
      max: value,
      log: z.boolean().default(false).describe('Search on a logarithmic scale.'),
    })
    .refine(({ min, max }) => min < max, { path: ['max'], error: 'Expected more than "min"' })
    .refine(({ min, log }) => !log || min > 0, {
      path: ['min'],
      error: 'A logarithmic range must start above 0',
    });
}
