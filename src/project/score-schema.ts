import { z } from 'zod';
import { STAGES } from '../protocol/models.ts';
import { tableName } from './names.ts';

export const validateSchema = z.strictObject({
  table: tableName.optional().describe('The table of those rows. Default: the training table.'),
  where: z.string().min(1).optional().describe('A SQL condition that picks the labelled rows.'),
});

export const scoreSchema = z
  .strictObject({
    table: tableName.describe('The table to score. Default: the training table.'),
    where: z.string().describe('A SQL condition that picks the rows to score.'),
    into: tableName.describe('The table of scores. Default: gold.<model>_scores.'),
    stage: z.enum(STAGES).describe('Score with the newest version here. Default: Production.'),
    alias: z.string().min(1).describe('Score with the version that has this alias.'),
    version: z.int().min(1).describe('Score with this version.'),
    bands: z.boolean().describe('Add credit_score (0 to 1000) and risk_band (A to E).'),
    rescore: z
      .boolean()
      .describe('Replace final scores too, for a table that is no record of what was issued.'),
  })
  .partial()
  .refine(({ stage, alias, version }) => [stage, alias, version].filter(Boolean).length < 2, {
    error: 'Give only one of "stage", "alias" and "version"',
  });

export type ScoreSettings = z.output<typeof scoreSchema>;
