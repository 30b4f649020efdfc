import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http2';
import path from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../support/folders.ts';
import { ask, children, sqlOn, stubVariables } from './support/asking.ts';
import { refusal } from './support/databricks-catalog.ts';
import { mockDatabricks, TOKEN, variablesWith } from './support/databricks.ts';
import { Refusal } from './support/loopback.ts';

let mock: Awaited<ReturnType<typeof mockDatabricks>>;
beforeEach(async () => stubVariables((mock = await mockDatabricks()).variables));
afterEach(() => {
  mock.close();
  vi.unstubAllEnvs();
});

const sql = (query: string, task = {}) => sqlOn('databricks', query, task);
const names = (items) => items.map(({ name }) => name);
const signIns = () => mock.seen.filter(({ path }) => path === '/oidc/v1/token').length;

test('the catalog is listed through every page, and starts no warehouse', async () => {
  expect(names(await children('databricks'))).toEqual(['locked', 'main', 'samples']);
  expect(await children('databricks', 'main', 'empty')).toEqual([]);
  expect(await children('databricks', 'main', 'sales')).toEqual([
    { name: 'by-month', kind: 'view', sql_name: '`main`.`sales`.`by-month`' },
    expect.objectContaining({ name: 'events', location: 's3://lake/events' }),
    { name: 'orders', kind: 'table', description: 'Pedidos', sql_name: '`main`.`sales`.`orders`' },
  ]);
  expect(await children('databricks', 'main', 'sales', 'orders')).toEqual([
    { name: 'id', kind: 'column', type: 'bigint' },
    { name: 'cidade', kind: 'column', type: 'string' },
  ]);
  expect(mock.statements).toEqual([]);
});

test("a service principal's token is kept until it is about to expire", async () => {
  await children('databricks://robot');
  await children('databricks://robot', 'main');
  expect(signIns()).toBe(1);
  mock.tokenSeconds = 1;
  vi.stubEnv('DATABRICKS_WAREHOUSE_ID', 'another profile');
  await children('databricks://robot', 'main', 'sales', 'orders');
  await children('databricks://robot', 'main', 'sales', 'orders');
  expect(signIns()).toBe(3);
});

test.skipIf(process.platform === 'win32')(
  "a browser sign-in's token comes from the CLI",
  async () => {
    const script = `#!/bin/sh\n[ "$*" = "auth token --profile=me" ] && echo '{"access_token":"${TOKEN}"}'`;
    const program = path.join(scratchFolder({ databricks: script }), 'databricks');
    chmodSync(program, 0o755);
    const section = `host = ${mock.url}\nauth_type = databricks-cli`;
    stubVariables({
      ...variablesWith(`[me]\n${section}\n[you]\n${section}`),
      DATABRICKS_CLI_PATH: program,
    });
    expect(await children('databricks://me')).toHaveLength(3);
    await expect(children('databricks://you')).rejects.toThrow(
      'Run "databricks auth login --profile=you"',
    );
  },
);

test('a failure names the connection and the cause, and quotes no secret', async () => {
  await expect(children('databricks://stale')).rejects.toMatchObject({
    reason: 'connection',
    message: 'Databricks (stale) does not allow this (403). Invalid access token: Bearer ***',
  });
  await expect(children('databricks', 'locked')).rejects.toThrow('does not have USE CATALOG');
  stubVariables({
    DATABRICKS_HOST: mock.url,
    DATABRICKS_CLIENT_ID: 'robot',
    DATABRICKS_CLIENT_SECRET: 'x',
  });
  await expect(children('databricks')).rejects.toThrow(
    'the credentials of the DATABRICKS_ variables',
  );
  mock.close();
  await expect(children('databricks://DEFAULT')).rejects.toThrow(
    'Cannot reach Databricks (DEFAULT): nothing is listening there.',
  );
});

test('a result comes whole and in order, though a link has expired', async () => {
  let refused = false;
  mock.meddle = ({ path }) => {
    if (path === '/results/0/1' && !refused && (refused = true)) throw new Refusal(403);
  };
  const { rows } = await sql('SELECT * FROM range(5000);');
  expect(rows.map(({ id }) => id)).toEqual([...Array(5000).keys()]);
  expect(rows.slice(0, 3).map(({ cidade }) => cidade)).toEqual(['São Paulo', 'Forlì', null]);
  expect(mock.statements).toMatchObject([
    { statement: 'SELECT * FROM range(5000)', format: 'ARROW_STREAM' },
  ]);
});

test('a result of no rows has its columns', async () => {
  const columns = [
    { name: 'id', type: 'BIGINT' },
    { name: 'cidade', type: 'VARCHAR' },
  ];
  expect(await sql('SELECT * FROM range(0)')).toEqual({ columns, rows: [] });
});

test('a result that lacks a chunk is refused', async () => {
  mock.meddle = ({ path }) => path.endsWith('/chunks/1') && mock.statements[0].result.chunks.pop();
  await expect(sql('SELECT * FROM range(9)')).rejects.toThrow("sent 6 of the result's 9 rows");
});

test('where links are turned off, rows come as text and keep their types', async () => {
  mock.meddle = ({ fields }) => {
    if (fields.disposition !== 'EXTERNAL_LINKS') return;
    throw refusal(400, 'INVALID_PARAMETER_VALUE', 'The EXTERNAL_LINKS disposition is disabled.');
  };
  const warn = vi.fn();
  expect((await sql('SELECT * FROM every_type', { warn })).rows).toEqual([
    {
      ...{ LONG: '9007199254740993', DECIMAL: '12345678901234567890.12', DOUBLE: -1e-7 },
      ...{ FLOAT: 'NaN', BOOLEAN: true, DATE: '2024-02-29', BINARY: 'AP8=', STRING: null },
      ...{ TIMESTAMP: '2024-02-29T23:59:59.123Z', ARRAY: '["1",null]' },
    },
  ]);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('fetched as text instead'));
});

test('so they do where the storage cannot be reached, and its link is not quoted', async () => {
  mock.storage.close();
  const warn = vi.fn();
  expect((await sql('SELECT * FROM orders', { warn })).rows).toHaveLength(7);
  expect(warn.mock.calls.join()).toMatch(/^Cannot reach the storage of Databricks(?!.*signature)/);
});

test('a query is cancelled on the warehouse, even before its id is known', async () => {
  for (const moment of ['POST', 'GET']) {
    const stop = new AbortController();
    mock.meddle = ({ method, path }) =>
      method === moment && /statements/.test(path) && stop.abort();
    await expect(sql('SELECT forever()', { signal: stop.signal })).rejects.toThrow(/abort/);
  }
  expect(mock.statements).toMatchObject([{ cancelled: true }, { cancelled: true }]);
});

test("a mistake in a query is told in Databricks's words, and a write is never sent", async () => {
  await expect(sql('DELETE FROM orders')).rejects.toThrow('Only a query can run here');
  expect(mock.seen).toEqual([]);
  await expect(sql('SELECT * FROM nowhere')).rejects.toMatchObject({
    reason: 'sql',
    message: expect.stringContaining('Databricks (DEFAULT): [TABLE_OR_VIEW_NOT_FOUND]'),
  });
});

test("Spark Connect is reached at the workspace's host, with its token and its compute", async () => {
  const calls: any[] = [];
  const server = createServer().on('stream', (stream, headers) => {
    calls.push(headers);
    const denied = { 'content-type': 'application/grpc', 'grpc-status': '7', 'grpc-message': 'No' };
    stream.respond(denied, { endStream: true });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const host = `http://127.0.0.1:${(server.address() as any).port}`;
  const profile = `[etl]\nhost = ${host}\ntoken = ${TOKEN}\ncluster_id = 0101-abc`;
  stubVariables({ ...variablesWith(profile), SPARK_REMOTE: 'databricks://etl' });
  await expect(children('spark')).rejects.toMatchObject({ reason: 'connection' });
  expect(calls[0]).toMatchObject({
    ':path': expect.stringContaining('spark.connect.SparkConnectService'),
    authorization: `Bearer ${TOKEN}`,
    'x-databricks-cluster-id': '0101-abc',
  });
});

test('of several warehouses, only one that runs or is named is used', async () => {
  mock.warehouses.push({ id: 'w2', name: 'Large', state: 'STOPPED' });
  await expect(sql('FROM orders')).rejects.toThrow(
    'DATABRICKS_WAREHOUSE_ID: w1 (Starter), w2 (Large).',
  );
  mock.warehouses[1]!.state = 'RUNNING';
  await sql('FROM orders');
  vi.stubEnv('DATABRICKS_WAREHOUSE_ID', 'w1');
  await sql('FROM orders');
  expect(mock.statements.map((it) => it.warehouse_id)).toEqual(['w2', 'w1']);
});

test('a grid runs its query once and says where it was cut, and an export has every row', async () => {
  const source = { query: 'SELECT * FROM range(100001)', execution: randomUUID() };
  const top = { source, sort: [{ column: 'id', descending: true }], offset: 0, limit: 1 };
  const page = await ask('databricks', 'tables/page', top);
  expect(page).toMatchObject({ total_rows: 100_000, cut_at: 100_000 });
  expect(tableFromIPC(page.arrow).get(0)!.id).toBe(99_999n);
  const filters = [{ column: 'id', op: '<', value: '2' }];
  expect(await ask('databricks', 'tables/page', { ...top, filters })).toMatchObject({
    total_rows: 2,
    cut_at: 100_000,
  });
  expect(await ask('databricks', 'tables/copy', { ...top, filters })).toBe('1\tForlì');
  expect(mock.statements).toHaveLength(1);

  const file = path.join(scratchFolder(), 'all.csv');
  expect(await ask('databricks', 'tables/export', { rows: { source }, file })).toEqual({
    rows: 100_001,
  });
  expect(readFileSync(file, 'utf8')).toMatch(/^id,cidade\n0,São Paulo\n/);
});
