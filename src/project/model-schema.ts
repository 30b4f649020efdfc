import { z } from 'zod';
import { FINDING_KINDS } from '../protocol/findings.ts';
import { learnersSchema } from './learner-schema.ts';
import { monitorSchema } from './monitor-schema.ts';
import { columnName, columnNames, modelName, tableName } from './names.ts';
import { serveSchema } from './serve-schema.ts';
import { scoreSchema, validateSchema } from './score-schema.ts';

export const MOST_TRIALS = 10_000;

const lookup = z.strictObject({
  table: tableName.describe('A feature table, that is, one with a key.'),
  on: columnNames.optional().describe("The columns that match its key. Default: the key's names."),
  as_of: columnName.optional().describe('Take its latest row at or before this column.'),
  features: columnNames.optional().describe('The columns to bring. Default: all but the key.'),
  prefix: z.string().default('').describe('Put before the name of each column brought.'),
});

const split = z
  .strictObject({
    test: z.number().gt(0).lt(1).optional().describe('The share of rows to test on. Default: 0.2.'),
    test_where: z.string().min(1).optional().describe('A SQL condition that picks the test rows.'),
    time: columnName.optional().describe('Test and validate on the latest rows by this column.'),
    stratify: z.boolean().default(true).describe('Give every part the same mix of classes.'),
    seed: z.int32().default(42),
    group: columnNames
      .optional()
      .describe('Keep rows that agree in these columns, such as one customer, on one side.'),
    gap: z
      .number()
      .min(0)
      .optional()
      .describe("Leave out the rows this close before those judged: days, or the column's units."),
  })
  .refine(({ gap, time }) => gap === undefined || time !== undefined, {
    path: ['gap'],
    error: '"gap" is a stretch of time, so it needs "time". Add it, or remove "gap"',
  })
  .refine(({ test, test_where }) => test === undefined || test_where === undefined, {
    path: ['test'],
    error: 'Give either "test" or "test_where", not both',
  });

const search = z
  .strictObject({
    method: z.enum(['grid', 'random', 'tpe']).describe('Default: tpe with a range, else grid.'),
    trials: z.int().min(1).max(MOST_TRIALS).describe('The most trials for each learner.'),
    folds: z.int().min(2).max(100).describe('Cross-validate on this many folds.'),
    max_seconds: z.number().positive().describe('Start no trial after this long.'),
    seed: z.int32().describe("Default: the split's seed."),
  })
  .partial();

const share = z.number().gt(0).max(1);
const cost = z.number().positive();

const threshold = z.union(
  [
    z.number().refine((value) => value > 0 && value < 1, 'Expected a probability between 0 and 1'),
    z.literal('f1'),
    z.strictObject({ recall: share }),
    z.strictObject({ precision: share }),
    z.strictObject({ cost: z.strictObject({ false_positive: cost, false_negative: cost }) }),
  ],
  {
    error:
      'Expected a probability between 0 and 1, f1, { recall: 0.8 }, { precision: 0.5 } or ' +
      '{ cost: { false_positive: 1, false_negative: 5 } }',
  },
);

const acceptance = z.strictObject({
  finding: z.enum(FINDING_KINDS).describe('The kind of finding.'),
  columns: columnNames.optional().describe('The columns that it names.'),
  reason: z.string().trim().min(1).describe('Why it does no harm here.'),
});

export const modelSchema = z.strictObject({
  description: z.string().optional(),
  table: tableName.describe('The table to learn from.'),
  where: z.string().optional().describe('A SQL condition that picks the rows to learn from.'),
  lookups: z.array(lookup).default([]).describe('Features to fetch by key from other tables.'),
  task: z.enum(['regression', 'classification']),
  target: columnName.describe('The column to predict.'),
  positive: z
    .union([z.string(), z.number(), z.boolean()])
    .optional()
    .describe('The class whose probability is scored. Default: true, 1 or yes.'),
  key: columnNames.default([]).describe('Carried into scores, never a feature.'),
  features: columnNames.optional().describe('The columns to learn from. Default: all others.'),
  exclude: columnNames.default([]).describe('Columns not to learn from.'),
  split: split.prefault({}),
  metric: z.string().optional().describe('Picks the best run. Default: rmse, auc or log_loss.'),
  tolerance: z.number().min(0).optional().describe('The error that within_tolerance allows.'),
  baseline: columnName
    .optional()
    .describe('A column of simple forecasts to beat. Default: the mean or, for MAE, the median.'),
  learners: learnersSchema.optional().describe('Default: all four built-in learners.'),
  search: search.optional(),
  threshold: threshold
    .optional()
    .describe('The probability above which a row is called positive, or how to choose it.'),
  calibrate: z.boolean().optional().describe('Correct the probabilities on validation rows.'),
  refit: z.boolean().optional().describe('After the test, learn from the test rows too.'),
  accept: z.array(acceptance).optional().describe('Findings that are known to do no harm.'),
  gates: z.array(z.string()).default([]).describe('Such as "auc >= production.auc - 0.01".'),
  validate: validateSchema.optional().describe('Judge the gates on these rows, not the test rows.'),
  promote: z.enum(['manual', 'auto', 'challenger']).default('manual'),
  score: scoreSchema.nullable().optional(),
  monitor: monitorSchema.nullable().optional(),
  serve: serveSchema.nullable().optional(),
});

export const modelsSchema = z.record(modelName, modelSchema);

export type ModelSettings = z.output<typeof modelSchema>;
export type Lookup = z.output<typeof lookup>;
export type SplitSettings = z.output<typeof split>;
