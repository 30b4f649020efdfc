import { z } from 'zod';
import { type ParamSetting, rangeOf } from './param-range.ts';

const FIXED_USE = 'python:module.Class';
const CLASS_NAME = /^python:(?:[\p{L}_][\p{L}\d_]*\.)+[\p{L}_][\p{L}\d_]*$/u;

/** Where `withFixedUse` puts what `use` said. No parameter in Python can have this name. */
export const USE_KEY = 'use:python';

/** Learners are told apart by `use`, which must therefore be the same for every Python class. */
export function withFixedUse(learner: unknown): unknown {
  const { use } = learner as { use?: unknown };
  if (typeof use !== 'string' || !CLASS_NAME.test(use)) return learner;
  return { ...(learner as object), use: FIXED_USE, [USE_KEY]: use };
}

const range = rangeOf(z.number())
  .safeExtend({ integer: z.boolean().optional() })
  .refine(({ min, max, integer }) => !integer || [min, max].every(Number.isInteger), {
    path: ['integer'],
    error: 'A range of whole numbers must start and end at one',
  });

const value = z.json();

/** Only the class knows its parameters, so any value will do that is not a faulty range or list. */
const setting = z.unknown().transform((given, context): ParamSetting => {
  const isRange = typeof given === 'object' && given !== null && ('min' in given || 'max' in given);
  const { data, error } = (isRange ? range : value).safeParse(given);
  for (const { path, message } of error?.issues ?? []) {
    context.addIssue({
      code: 'custom',
      path,
      message: isRange ? message : 'Expected finite numbers',
    });
  }
  if (Array.isArray(data) && data.length === 0) {
    context.addIssue('A list holds the values to try, so it cannot be empty');
  }
  return data ?? null;
});

export const pythonLearner = z
  .object({
    use: z.literal(FIXED_USE).meta({
      description: 'A scikit-learn-style class. The other keys are its parameters.',
      // What an editor checks the file against.
      const: undefined,
      pattern: '^python:',
    }),
  })
  .catchall(setting);
