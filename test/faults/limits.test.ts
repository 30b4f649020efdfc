import { once } from 'node:events';
import { request } from 'node:http';
import { expect, test, vi } from 'vitest';
import { serveHere } from '../serving/support.ts';
import { scratchProject } from '../support/engine.ts';
import { problemOf } from './support.ts';

const nested = (open: string, close: string, depth: number) =>
  `${open.repeat(depth)}1${close.repeat(depth)}`;
const params = (count: number) =>
  `name: a\ntables: {}\nparams:\n${Array.from({ length: count }, (_, at) => `  p${at}: 1\n`).join('')}`;
const querying = (sql: string, more = '') =>
  `name: a\ntables: { gold.a: { sql: "${sql}" } }\n${more}`;
const LOADING = 'name: a\ntables: { bronze.a: { source: a.jsonl } }';
const jsonOf = (depth: number) => `{"a":${nested('[', ']', depth - 1)}}\n`;
const aliases = Array.from(
  { length: 30 },
  (_, at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}]\n`,
);

const build = (yaml: string, json = '') =>
  scratchProject({ 'medallion.yaml': yaml, 'a.jsonl': json }).ask('tables/build');

test.for([
  ['nested up to 100 deep', `name: ${nested('[', ']', 1e6)}`],
  ['nested up to 100 deep', `name:\n  ${'- '.repeat(1e6)}1`],
  ['up to 5000 keys', params(200_000)],
  ['alias count', `name: a\ntables: {}\na0: &a0 [1]\n${aliases.join('')}`],
  ['one YAML document', 'name: a\ntables: {}\n---\nname: b'],
  ['limit of 4 MB', '#'.repeat(5e6)],
  [
    'up to 4,000,000 characters',
    querying('${p}'.repeat(9000), `params: { p: ${'x'.repeat(1e5)} }`),
  ],
  ['up to 480 characters', `name: ${'a'.repeat(481)}\ntables: {}`],
  ['up to 240 bytes', `name: a\ntables: { gold.${'ã'.repeat(120)}: { sql: SELECT 1 } }`],
  [
    'up to 240 bytes',
    `name: a\ntables: {}\nmodels: { ${'m'.repeat(241)}: { table: gold.a, task: regression, target: y } }`,
  ],
  ['limit of 1,000 levels', querying(`SELECT ${nested('(', ')', 20_000)}`)],
  ['limit of 1,000 levels', querying(`SELECT 1${'+1'.repeat(2000)}`)],
  ['limit of 500 levels', LOADING, jsonOf(1e5)],
])('a project is refused: %s', async ([words, yaml, json]) => {
  const { reason, message } = await problemOf(build(yaml, json));
  expect([reason, message]).toEqual([
    expect.stringMatching(/project|sql|data/),
    expect.stringContaining(words),
  ]);
});

test('what is within the limits is built', async () => {
  expect((await build(LOADING, jsonOf(500))).tables).toMatchObject([{ rows: 1 }]);
  const longest = `name: ${'a'.repeat(480)}\ntables: { gold.${'a'.repeat(235)}: { sql: SELECT 1 AS a } }`;
  expect((await build(longest)).tables).toMatchObject([{ rows: 1 }]);
});

test('a server refuses more than it can hold at once, until there is room again', async () => {
  await using server = await serveHere();
  const headers = {
    Authorization: `Bearer ${server.token}`,
    'Content-Type': 'application/json',
    'Content-Length': 16 * 2 ** 20,
    Expect: '100-continue',
  };
  const stalled = Array.from({ length: 64 }, () =>
    request(`${server.url}/api/2.0/mlflow/runs/create`, { method: 'POST', headers }).on(
      'error',
      () => {},
    ),
  );
  await Promise.all(stalled.map((each) => once(each, 'continue')));

  const create = () => server.call('POST experiments/create', { name: 'one more' });
  expect(await create()).toMatchObject({
    status: 429,
    headers: { 'retry-after': '1' },
    body: { error_code: 'REQUEST_LIMIT_EXCEEDED' },
  });
  for (const each of stalled) each.destroy();
  await vi.waitFor(async () => expect((await create()).status).toBe(200), { timeout: 30_000 });
});

test("a model's description is refused past its limit", async () => {
  await using server = await serveHere();
  await server.must('POST registered-models/create', { name: 'm' });
  const describe = (length: number) =>
    server.call('PATCH registered-models/update', { name: 'm', description: 'x'.repeat(length) });
  expect([(await describe(100_000)).status, (await describe(100_001)).status]).toEqual([200, 400]);
});
