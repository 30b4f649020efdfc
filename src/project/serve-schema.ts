import { z } from 'zod';
import { columnNames, tableName } from './names.ts';

export const serveSchema = z.strictObject({
  challenger_share: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe('The share of keys that the version with the alias challenger answers. Default: 0.'),
  sticky_by: columnNames
    .optional()
    .describe('Rows that agree in these columns go to the same version. Default: the key.'),
  log: tableName
    .optional()
    .describe('The table of served predictions. Default: gold.<model>_predictions.'),
  labels: tableName
    .optional()
    .describe('The table with the key and the target, once known. Default: the scored table.'),
});

/** Where a model's served predictions go. Without `serve:` they are not logged. */
export function predictionLogOf(model: {
  name: string;
  serve?: z.output<typeof serveSchema> | null;
}): string | undefined {
  if (model.serve === undefined) return undefined;
  return model.serve?.log ?? `gold.${model.name.replaceAll('-', '_')}_predictions`;
}
