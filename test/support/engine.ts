import { readFileSync } from 'node:fs';
import path from 'node:path';
import { silentTask } from '../../src/core/task.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { perform } from '../../src/engine/perform.ts';
import { queryRows } from '../../src/lakehouse/query/rows.ts';
import { scratchFolder, writeFiles } from './folders.ts';

/** A scratch project, with the engine's requests done in this process as the CLI does them. */
export function scratchProject(files: Record<string, string>) {
  const folder = scratchFolder(files);
  const warnings: string[] = [];
  return {
    folder,
    warnings,
    async ask(method, params = {}, overrides = {}): Promise<any> {
      using open = new OpenProject(folder, overrides);
      const task = { ...silentTask(), warn: (message) => warnings.push(message) };
      return await perform(open, method, params, task);
    },
    async sql(query: string): Promise<any[]> {
      using open = new OpenProject(folder);
      return (await Array.fromAsync(queryRows(open.lakehouse, query))).flatMap(({ rows }) => rows);
    },
    write: (changed: Record<string, string>) => writeFiles(folder, changed),
    replace(file: string, from: string, to: string) {
      const text = readFileSync(path.join(folder, file), 'utf8');
      if (!text.includes(from)) throw new Error(`${file} has no "${from}".`);
      writeFiles(folder, { [file]: text.replace(from, () => to) });
    },
  };
}
