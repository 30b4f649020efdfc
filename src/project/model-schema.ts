import { z } from 'zod';
import { learnersSchema, searchSchema, splitSchema } from './learner-schema.ts';
import { columnName, columnNames, modelName, tableName } from './names.ts';

const lookup = z.strictObject({
  table: tableName.describe('A feature table, that is, one with a key.'),
  on: columnNames.optional().describe("The columns that match its key. Default: the key's names."),
  as_of: columnName.optional().describe('Take its latest row at or before this column.'),
  features: columnNames.optional().describe('The columns to bring. Default: all but the key.'),
  prefix: z.string().default('').describe('Put before the name of each column brought.'),
});

const score = z.strictObject({
  table: tableName.optional().describe('The table to score. Default: the training table.'),
  where: z.string().optional().describe('A SQL condition that picks the rows to score.'),
  into: tableName.optional().describe('The table of scores. Default: gold.<model>_scores.'),
});

const monitor = z.strictObject({
  period: columnName.optional().describe('The column that says which period a row is from.'),
  where: z.string().optional().describe('The rows to check for drift. Default: the scored rows.'),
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
  split: splitSchema.prefault({}),
  metric: z.string().optional().describe('Picks the best run. Default: rmse, auc or log_loss.'),
  learners: learnersSchema.optional().describe('Default: all four built-in learners.'),
  search: searchSchema.optional(),
  gates: z.array(z.string()).default([]).describe('Such as "auc >= production.auc - 0.01".'),
  promote: z.enum(['manual', 'auto']).default('manual'),
  score: score.nullable().optional(),
  monitor: monitor.nullable().optional(),
});

export const modelsSchema = z.record(modelName, modelSchema);

export type ModelSettings = z.output<typeof modelSchema>;
export type Lookup = z.output<typeof lookup>;
