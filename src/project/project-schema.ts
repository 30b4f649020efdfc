import { z } from 'zod';
import { ENVIRONMENT_NAME } from '../core/environment.ts';
import { askSchema } from './ask-schema.ts';
import { alertsSchema, scheduleSchema } from './automation-schema.ts';
import { dashboardSchema } from './dashboard-schema.ts';
import { lakehouseSchema } from './lakehouse-schema.ts';
import { modelsSchema } from './model-schema.ts';
import { projectName, tableName } from './names.ts';
import { tableSchema } from './table-schema.ts';

/** The version of `medallion.yaml` that this release reads. A file that names none is version 1. */
export const PROJECT_FORMAT = 1;

const params = z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()]));

const environment = z.strictObject({
  params: params.optional().describe("Values to use in place of the project's."),
  lakehouse: lakehouseSchema,
});

export const projectSchema = z.strictObject({
  format: z.int().min(1).optional().describe('The version of this file format. Default: 1.'),
  name: projectName.describe("The project's name, and that of its default experiment."),
  params: params
    .nullish()
    .describe('Values for ${name} in this file and in .sql files. --param overrides them.'),
  lakehouse: lakehouseSchema,
  environments: z
    .record(z.string().regex(ENVIRONMENT_NAME, 'Name it in lower case'), environment.nullable())
    .optional()
    .describe('What --env changes, by name.'),
  schedule: scheduleSchema.optional().describe('When "medallion schedule" runs the pipeline.'),
  alerts: alertsSchema.optional().describe('What a scheduled run tells, and whom.'),
  tables: z.record(tableName, tableSchema).nullable().describe('Tables, by layer.name.'),
  models: modelsSchema.nullish().describe('Models, by name.'),
  dashboards: z
    .record(z.string().min(1), dashboardSchema)
    .nullish()
    .describe('Pages of charts, by name.'),
  ask: askSchema.nullish().describe('What a language model is told, and what it may read.'),
});
