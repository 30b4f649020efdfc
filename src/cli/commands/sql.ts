import path from 'node:path';
import type { Command } from 'commander';
import type { OpenProject } from '../../engine/open-project.ts';
import type { RowsBatch } from '../../lakehouse/query/rows.ts';
import { counted } from '../../protocol/views-format.ts';
import type { Context } from '../context.ts';
import type { Terminal } from '../terminal.ts';
import { table } from '../text.ts';

const MOST_ROWS_SHOWN = 1000;

export function addSqlCommand(program: Command, context: Context): void {
  const { terminal } = context;
  program
    .command('sql <query>')
    .description('run a read-only query')
    .option('--out <file>', 'write the rows to a .parquet, .csv or .xlsx file')
    .option('--on <connection>', 'run it on spark, fabric or databricks[://PROFILE]')
    // A query may begin with a "--" comment.
    .allowUnknownOption()
    .action(async (query: string, { out, on }: { out?: string; on?: string }) => {
      const place = await (on === undefined ? context.open() : openConnection(on, terminal, out));
      if (out !== undefined) {
        const file = path.resolve(out);
        const { perform } = await import('../../engine/perform.ts');
        const { rows } = await perform(place, 'tables/export', { rows: query, file }, terminal);
        terminal.show({ file, rows }, () => `Wrote ${counted(rows, 'row')} to ${file}.`);
        return;
      }
      const { queryRows } = await import('../../lakehouse/query/rows.ts');
      const batches = queryRows(place.lakehouse, query, terminal);
      await (terminal.json ? printJson(batches, terminal) : printTable(batches, terminal));
    });
}

async function openConnection(
  name: string,
  terminal: Terminal,
  out?: string,
): Promise<OpenProject> {
  const { openTables } = await import('../../engine/open-server.ts');
  // One row more than is shown tells whether there are more.
  const mostRows = terminal.json || out !== undefined ? undefined : MOST_ROWS_SHOWN + 1;
  return openTables(name, { task: terminal, mostRows });
}

/** Nothing is printed until the query has ended, so that a late error cannot leave half an array. */
async function printJson(batches: AsyncIterable<RowsBatch>, terminal: Terminal): Promise<void> {
  const pieces: string[] = [];
  for await (const { rows } of batches) {
    if (rows.length > 0)
      pieces.push((pieces.length ? ',' : '') + JSON.stringify(rows).slice(1, -1));
  }
  for (const piece of ['[', ...pieces, ']\n']) terminal.write(piece);
}

async function printTable(batches: AsyncIterable<RowsBatch>, terminal: Terminal): Promise<void> {
  let names: string[] = [];
  const shown: unknown[][] = [];
  for await (const { columns, rows } of batches) {
    names = columns.map(({ name }) => name);
    shown.push(...rows.map((row) => names.map((name) => row[name])));
    if (shown.length > MOST_ROWS_SHOWN) break;
  }
  terminal.write(`${table(names, shown.slice(0, MOST_ROWS_SHOWN))}\n`);
  if (shown.length > MOST_ROWS_SHOWN) {
    terminal.warn(`Only the first ${MOST_ROWS_SHOWN} rows are shown. Use --out or --json for all.`);
  }
}
