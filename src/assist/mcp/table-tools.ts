import { z } from 'zod';
import { fromProblem } from '../../core/errors.ts';
import type { AskEngine } from '../../protocol/conversation.ts';
import type { ListedTable } from '../../protocol/tables.ts';
import { MOST_ROWS } from '../sql/limits.ts';
import { tableInScope } from '../sql/scope.ts';
import { tool } from './tool.ts';

const table = z.string().describe('Its full name, such as gold.features.');

const scopeOf = (ask: AskEngine): Promise<ListedTable[]> => ask('assist/tables', {});

export const TABLE_TOOLS = {
  list_tables: tool({
    title: 'List tables',
    description: 'The tables that can be read. One that is not built has a null version.',
    input: {},
    run: async (_, ask) => ({
      tables: (await scopeOf(ask)).map(({ name, description, version, rows }) => ({
        name,
        description,
        version,
        rows,
      })),
    }),
  }),

  describe_table: tool({
    title: 'Describe a table',
    description: "A table's columns with their DuckDB types, its version and its number of rows.",
    input: { table },
    run: async (input, ask) => tableInScope(await scopeOf(ask), input.table),
  }),

  profile_table: tool({
    title: 'Profile a table',
    description: 'Statistics of each column: missing and distinct values, range and distribution.',
    input: { table },
    needsValues: true,
    run: async (input, ask) =>
      ask('tables/profile', { table: tableInScope(await scopeOf(ask), input.table).name }),
  }),

  query: tool({
    title: 'Query tables',
    description:
      'Runs one read-only DuckDB SELECT over the listed tables, with no file or network access. ' +
      `Gives up to ${MOST_ROWS} rows. "gold.t VERSION AS OF 3" reads an earlier version.`,
    input: { sql: z.string() },
    needsValues: true,
    async run({ sql }, ask) {
      const outcome = await ask('assist/query', { sql });
      if ('problem' in outcome) throw fromProblem(outcome.problem);
      const { columns, rows, truncated } = outcome;
      return { columns, rows, truncated };
    },
  }),
};
