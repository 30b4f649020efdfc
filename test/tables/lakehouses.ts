import path from 'node:path';
import { afterAll } from 'vitest';
import { MedallionError } from '../../src/core/errors.ts';
import { silentTask } from '../../src/core/task.ts';
import { buildTable } from '../../src/lakehouse/build/build-table.ts';
import { writeTable } from '../../src/lakehouse/delta/write.ts';
import { Lakehouse } from '../../src/lakehouse/lakehouse.ts';
import { queryRows } from '../../src/lakehouse/query/rows.ts';
import { loadProject } from '../../src/project/load.ts';
import { writeFiles } from '../support/folders.ts';
import { openProject } from '../support/projects.ts';

const opened: Lakehouse[] = [];

afterAll(() => {
  for (const lakehouse of opened.splice(0)) lakehouse[Symbol.dispose]();
});

const projectFile = (tables: object | string) => ({
  'medallion.yaml': typeof tables === 'string' ? tables : JSON.stringify({ name: 'test', tables }),
});

/** A scratch project with these `tables` (or this whole project file), and ways to work on it. */
export function scratchLakehouse(tables: object | string = {}, files: Record<string, string> = {}) {
  const lakehouse = new Lakehouse(openProject({ ...projectFile(tables), ...files }));
  opened.push(lakehouse);
  const { folder } = lakehouse.project;
  const warnings: string[] = [];
  const task = { ...silentTask(), warn: (message: string) => void warnings.push(message) };
  const spec = (name: string) => lakehouse.project.tables.get(name)!;

  return {
    lakehouse,
    warnings,
    spec,
    path: (...segments: string[]) => path.join(folder, ...segments),
    build: (name: string, options = {}) => buildTable(lakehouse, spec(name), task, options),
    declare(changed: object) {
      writeFiles(folder, projectFile(changed));
      lakehouse.project = loadProject(folder);
    },
    /** Commits rows to a table as an outside writer would. */
    async put(name: string, relation: string, options = {}) {
      using session = await lakehouse.session();
      await writeTable(session, lakehouse.table(name), relation, { mode: 'overwrite', ...options });
    },
    async rows(query: string) {
      const rows: any[] = [];
      for await (const batch of queryRows(lakehouse, query)) rows.push(...batch.rows);
      return rows;
    },
    async values(query: string) {
      return (await this.rows(query)).map((row) => Object.values<any>(row));
    },
  };
}

/** The error that `work` must end in. */
export async function failureOf(work: Promise<unknown>) {
  const outcome = await work.then(
    () => new Error('Expected a failure.'),
    (error) => error,
  );
  if (outcome instanceof MedallionError) return outcome;
  throw outcome;
}
