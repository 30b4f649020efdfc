import { z } from 'zod';
import { CHART_TYPES } from '../protocol/charts.ts';
import { columnName, columnNames, text } from './names.ts';

const chart = z.strictObject({
  title: text.describe('What the chart shows.'),
  sql: z.string().min(1).describe('A .sql file, or the query itself. It can only read.'),
  type: z.enum(CHART_TYPES).optional().describe("Default: whichever suits the query's columns."),
  x: columnName.optional().describe('The column along the bottom. Default: the first.'),
  y: columnNames.optional().describe('The columns to measure. Default: the other numeric ones.'),
  series: columnName.optional().describe('A column whose values each get their own colour.'),
});

export const dashboardSchema = z.strictObject({
  description: z.string().optional().describe("Shown under the dashboard's name."),
  charts: z.array(chart).describe('The charts, in the order they are shown.'),
});

export type DashboardSettings = z.output<typeof dashboardSchema>;
