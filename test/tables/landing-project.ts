import { rmSync } from 'node:fs';
import path from 'node:path';
import { stringify } from 'yaml';
import { scratchProject } from '../support/engine.ts';

/** A project whose table bronze.t is loaded from the folder "landing". */
export function landingProject(files: Record<string, string>, settings = {}, others = {}) {
  const project = scratchProject({});
  const declare = (table: object) =>
    project.write({
      'medallion.yaml': stringify({ name: 'test', tables: { 'bronze.t': table, ...others } }),
    });
  const change = (changes: object) => declare({ source: 'landing/*.csv', ...changes });
  const land = (more: Record<string, string>) =>
    project.write(
      Object.fromEntries(Object.entries(more).map(([name, text]) => [`landing/${name}`, text])),
    );
  change(settings);
  land(files);
  return {
    ...project,
    declare,
    change,
    land,
    archive: (name: string) => rmSync(path.join(project.folder, 'landing', name)),
    /** Gives the warnings of this build alone. */
    async build(params = {}) {
      project.warnings.length = 0;
      await project.ask('tables/build', params);
      return [...project.warnings];
    },
    values: async (column: string, table = 'bronze.t') =>
      (await project.sql(`SELECT ${column} AS it FROM ${table} ORDER BY id, 1`)).map(
        ({ it }) => it,
      ),
  };
}
