import { stringify } from 'yaml';
import { scratchProject } from './engine.ts';

/** A project whose tables are queries, and whose model "m" learns from gold.rows. */
export function oneModel(queries: Record<string, string>, settings: object) {
  const project = scratchProject({});
  function change(changes: object = {}, tables: Record<string, string> = {}) {
    Object.assign(settings, changes);
    Object.assign(queries, tables);
    project.write({
      'medallion.yaml': stringify({
        name: 'test',
        tables: Object.fromEntries(Object.entries(queries).map(([name, sql]) => [name, { sql }])),
        models: { m: { table: 'gold.rows', ...settings } },
      }),
    });
  }
  change();
  const ask = (method: string, params = {}) =>
    project.ask(`models/${method}`, { model: 'm', ...params });
  async function promote() {
    await project.ask('tables/build');
    const trained = await ask('train');
    await ask('promote', { force: true, reason: 'A test needs it.' });
    return trained;
  }
  return { project, sql: project.sql, change, ask, promote };
}
