import { z } from 'zod';

export const learnersSchema = z.record(z.string(), z.record(z.string(), z.unknown()).nullable());

export const searchSchema = z.strictObject({
  method: z.enum(['grid', 'random', 'tpe']).optional(),
  trials: z.int().min(1).optional(),
  folds: z.int().min(2).optional(),
});

export const splitSchema = z.strictObject({
  test: z.number().gt(0).lt(1).optional(),
  seed: z.int().optional(),
  test_where: z.string().optional(),
});
