import path from 'node:path';
import type { Command } from 'commander';
import type { RowsBatch } from '../../lakehouse/query/rows.ts';
import type { Context } from '../context.ts';
import type { Terminal } from '../terminal.ts';
import { counted, table } from '../text.ts';

const MOST_ROWS_SHOWN = 1000;

export function addSqlCommand(program: Command, { ask, open, terminal }: Context): void {
  program
    .command('sql <query>')
    .description('run a read-only query')
    .option('--out <file>', 'write the rows to a .parquet, .csv or .xlsx file')
    // A query may begin with a "--" comment.
    .allowUnknownOption()
    .action(async (query: string, { out }: { out?: string }) => {
      if (out !== undefined) {
        const file = path.resolve(out);
        const { rows } = await ask('tables/export', { rows: query, file });
        terminal.show({ file, rows }, () => `Wrote ${counted(rows, 'row')} to ${file}.`);
        return;
      }
      const { queryRows } = await import('../../lakehouse/query/rows.ts');
      const batches = queryRows((await open()).lakehouse, query, terminal);
      await (terminal.json ? printJson(batches, terminal) : printTable(batches, terminal));
    });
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
