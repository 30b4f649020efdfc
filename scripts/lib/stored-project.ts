import { digestOf } from '../../src/core/digest.ts';
import { silentTask } from '../../src/core/task.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { perform } from '../../src/engine/perform.ts';
import { queryRows } from '../../src/lakehouse/query/rows.ts';
import type { Method, Params, Result } from '../../src/protocol/requests.ts';

export async function ask<M extends Method>(
  folder: string,
  method: M,
  params: Params<M>,
): Promise<Result<M>> {
  using open = new OpenProject(folder);
  return await perform(open, method, params, silentTask());
}

async function rowsOf(folder: string, table: string): Promise<{ count: number; digest: string }> {
  using open = new OpenProject(folder);
  const rows = [];
  for await (const batch of queryRows(open.lakehouse, `FROM ${table} ORDER BY ALL`)) {
    rows.push(...batch.rows);
  }
  return { count: rows.length, digest: digestOf(rows) };
}

/** All that a project has stored, as the engine tells it. Nothing here is computed afresh. */
export async function storedAnswers(folder: string): Promise<unknown> {
  const tables: Record<string, unknown> = {};
  for (const { name: table } of await ask(folder, 'tables/list', {})) {
    const history = await ask(folder, 'tables/history', { table });
    const rows = [];
    for (const { version } of history)
      rows.push(await rowsOf(folder, `${table} VERSION AS OF ${version}`));
    tables[table] = { ...(await ask(folder, 'tables/describe', { table })), history, rows };
  }
  const models: Record<string, unknown> = {};
  for (const model of await ask(folder, 'models/list', {})) {
    const named = { model: model.name };
    const history = await ask(folder, 'models/history', named);
    models[model.name] = { ...model, history, drift: await ask(folder, 'drift/latest', named) };
  }
  const runs = [];
  for (const run of await ask(folder, 'runs/search', {})) {
    const { run_id } = run;
    const curves = digestOf(await ask(folder, 'runs/curves', { run_id }));
    runs.push({ ...run, curves, plotted: (await ask(folder, 'runs/plots', { run_id })) !== null });
  }
  const alerts = await ask(folder, 'alerts/list', {});
  return JSON.parse(JSON.stringify({ tables, models, runs, alerts }));
}
