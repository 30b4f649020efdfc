import { z } from 'zod';
import { columnName, columnNames, text } from './names.ts';
import { sourceOptions } from './source-schema.ts';

const expectation = z.strictObject({
  check: z.string().min(1).describe('A SQL condition that every row should meet.'),
  name: text.optional(),
  on_fail: z.enum(['warn', 'drop', 'fail']).default('fail'),
});

const kmeans = z.strictObject({
  columns: columnNames.describe('The numeric columns to cluster, such as [latitude, longitude].'),
  k: z.int().min(1).max(1000).default(8).describe('The number of clusters.'),
  seed: z.int().default(42),
  centres_from: z
    .string()
    .optional()
    .describe('Reuse the centres of another k-means column, as layer.table.column.'),
});

export const tableSchema = z.strictObject({
  description: z.string().optional(),
  source: text.optional().describe('A file or glob: a path, or an s3:// or abfss:// address.'),
  options: sourceOptions.optional().describe('How to read the source. All detected unless given.'),
  sql: z.string().min(1).optional().describe('A .sql file, or the query itself.'),
  delta: text.optional().describe("Someone else's Delta table: read in place, never written."),
  engine: z
    .enum(['local', 'spark'])
    .optional()
    .describe('spark builds it on the cluster, from Spark SQL.'),
  key: columnNames.default([]).describe('One row is kept per key.'),
  latest: columnName
    .optional()
    .describe('Of the rows with one key, keep the newest by this column.'),
  timestamp: columnName.optional().describe('When a row became true, for as-of lookups.'),
  expect: z.array(expectation).default([]),
  kmeans: z.record(z.string(), kmeans).default({}).describe('Cluster columns to add, by name.'),
  partition_by: columnNames.default([]),
});

export type TableSettings = z.output<typeof tableSchema>;
