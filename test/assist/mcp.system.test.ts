import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { startMedallion } from '../support/cli.ts';
import { BY_TOWN, MARK, openTowns } from './support.ts';

let towns, agent;

async function connect(...flags: string[]) {
  const client = new Client({ name: 'test', version: '1' });
  const args = [installedPath('bin', 'medallion.js'), '-C', towns.folder, 'mcp', ...flags];
  await client.connect(new StdioClientTransport({ command: process.execPath, args }));
  async function call(name: string, input = {}, options = {}) {
    const result: any = await client.callTool({ name, arguments: input }, undefined, options);
    if (result.isError) throw new Error(result.content[0].text);
    expect(JSON.parse(result.content[0].text)).toEqual(result.structuredContent);
    return result.structuredContent;
  }
  return { client, call };
}

beforeAll(async () => {
  towns = await openTowns();
  agent = await connect();
});
afterAll(() => agent.client.close());

test('marks train, promote and score as changing things', async () => {
  const { tools } = await agent.client.listTools();
  const changing = tools.filter(({ annotations }) => annotations.readOnlyHint === false);
  expect(changing.map(({ name }) => name)).toEqual(['train', 'promote', 'score']);
  expect(tools.filter(({ annotations }) => annotations.readOnlyHint)).toHaveLength(8);
});

test('reads the tables in scope, and no others', async () => {
  expect((await agent.call('list_tables')).tables).toEqual([
    { name: 'gold.sales', description: 'One row for each sale.', version: 0, rows: 300 },
  ]);
  expect((await agent.call('describe_table', { table: 'gold.sales' })).columns).toHaveLength(4);
  expect((await agent.call('profile_table', { table: 'gold.sales' })).rows).toBe(300);
  expect((await agent.call('query', { sql: BY_TOWN })).rows[0]).toEqual({
    town: `Forlì ${MARK}`,
    units: 100,
  });

  for (const name of ['describe_table', 'profile_table']) {
    await expect(agent.call(name, { table: 'silver.salaries' })).rejects.toThrow('in scope');
  }
  await expect(agent.call('query', { sql: 'FROM silver.salaries' })).rejects.toThrow('in scope');
});

test('trains, promotes and scores, and reads what that made', async () => {
  const model = { model: 'price' };
  const progress: unknown[] = [];
  const trained = await agent.call('train', model, { onprogress: (it) => progress.push(it) });
  expect([trained.version, progress.length > 0]).toEqual([1, true]);
  await expect(agent.call('promote', { ...model, force: true })).rejects.toThrow('force');
  expect(await agent.call('promote', model)).toMatchObject({ promoted: true, version: 1 });
  expect(await agent.call('score', model)).toMatchObject({ table: 'gold.price_scores', rows: 300 });
  expect((await agent.call('list_models')).models[0].versions[0].stage).toBe('Production');

  const { runs } = await agent.call('search_runs', { filter: 'metrics.r2 > 0.9' });
  expect(runs.map(({ run_id }) => run_id)).toContain(trained.best.run_id);
  const run_ids = [trained.parent_run_id, trained.best.run_id];
  expect((await agent.call('compare_runs', { run_ids })).differences).not.toEqual([]);

  await expect(agent.call('get_drift', model)).rejects.toThrow('No drift report');
  await towns.ask('models/drift', model);
  const unseen = { rows: 60, learned_rows: 240 };
  expect(await agent.call('get_drift', model)).toMatchObject({ status: 'GREEN', ...unseen });
});

test('gives no cell value with --no-values', async () => {
  const { client, call } = await connect('--no-values');
  const said = await Promise.all([
    call('query', { sql: BY_TOWN }).catch(String),
    call('profile_table', { table: 'gold.sales' }).catch(String),
    call('describe_table', { table: 'gold.sales' }),
    call('get_drift', { model: 'price' }),
    call('search_runs'),
    call('list_models'),
  ]);
  const { findings } = await call('promote', { model: 'price' });
  await client.close();
  expect(findings).toEqual([{ kind: 'too_few_test_rows', severity: 'note', columns: [] }]);
  expect(said.slice(0, 2)).toEqual(Array(2).fill(expect.stringContaining('does not share')));
  expect(JSON.stringify(said)).not.toContain(MARK);
});

test('ends when its client leaves', async () => {
  const { child, ended } = startMedallion(towns.folder, 'mcp');
  child.stdin.end();
  expect(await ended).toMatchObject({ code: 0, stdout: '' });
});
