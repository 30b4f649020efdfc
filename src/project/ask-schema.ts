import { z } from 'zod';
import type { SourceLocation } from '../core/errors.ts';
import { LAYERS } from '../protocol/tables.ts';
import { tableName, text } from './names.ts';
import type { Params } from './params.ts';
import type { SqlText } from './project.ts';
import { sqlText } from './sql-source.ts';
import type { YamlSource } from './yaml-source.ts';

const tables = z.union([tableName, z.enum(LAYERS.map((layer) => `${layer}.*`))], {
  error: 'Expected a table, such as gold.sales, or a whole layer, such as gold.*',
});

const example = z.strictObject({
  question: text.describe('A question as someone would ask it.'),
  sql: z.string().min(1).describe('A .sql file, or the query that answers it.'),
});

/** Nothing here may name a model or share values: a project file is often someone else's. */
export const askSchema = z.strictObject({
  tables: z.array(tables).optional().describe('What Ask and agents may read. Default: all tables.'),
  instructions: z.string().optional().describe('What the model should know: terms, units, joins.'),
  examples: z.array(example).optional().describe('Questions with their SQL, to show the way.'),
});

export interface AskSpec {
  tables?: { name: string; location: SourceLocation }[];
  instructions?: string;
  /** A query is read on demand, so that a missing file stops no pipeline. */
  examples: { question: string; query: () => SqlText }[];
}

export function askSpec(
  settings: z.output<typeof askSchema>,
  yaml: YamlSource,
  params: Params,
): AskSpec {
  return {
    tables: settings.tables?.map((name, index) => ({
      name,
      location: yaml.locate(['ask', 'tables', index]),
    })),
    instructions: settings.instructions,
    examples: (settings.examples ?? []).map(({ question, sql }, index) => ({
      question,
      query: () => sqlText(yaml, ['ask', 'examples', index, 'sql'], sql, params),
    })),
  };
}
