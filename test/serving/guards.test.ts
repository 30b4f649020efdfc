import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { request } from 'node:http';
import path from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { pathNames } from '../../src/tracking/artifact-paths.ts';
import { scratchFolder } from '../support/folders.ts';
import { FILES, serveHere, TOKEN } from './support.ts';

const server = await serveHere();
afterAll(() => server[Symbol.asyncDispose]());

const SEARCH = '/api/2.0/mlflow/experiments/search';
const basic = (pair) => `Basic ${Buffer.from(pair).toString('base64')}`;
const statusWith = async (headers, route = SEARCH) =>
  (await server.send('GET', route, undefined, headers)).status;

test.each([
  [`Bearer ${TOKEN}`, 200],
  [`bearer ${TOKEN}`, 200],
  [basic(`anyone:${TOKEN}`), 200],
  [basic(`${TOKEN}:wrong`), 401],
  [`Bearer ${TOKEN}x`, 401],
  [`Bearer ${TOKEN.slice(0, -1)}`, 401],
  ['Bearer ', 401],
  [TOKEN, 401],
  [undefined, 401],
])('Authorization: %s gets %i', async (Authorization, status) => {
  expect(await statusWith({ Authorization })).toBe(status);
});

test('only the probes and the link page do without the token', async () => {
  const routes = [
    '/health',
    '/version',
    '/',
    '/?workspace=x',
    '/health/..' + SEARCH,
    FILES,
    '/none',
  ];
  const statuses = await Promise.all(
    routes.map((to) => statusWith({ Authorization: undefined }, to)),
  );
  expect(statuses).toEqual([200, 200, 200, 200, 401, 401, 401]);
});

test.each([
  [{ Host: 'localhost:1234' }, 200],
  [{ Host: 'rebound.example' }, 403],
  [{ Host: 'localhost.rebound.example' }, 403],
  [{ Origin: server.url }, 200],
  [{ Origin: 'http://localhost:1' }, 403],
  [{ Origin: 'https://page.example' }, 403],
  [{ Origin: 'null' }, 403],
])('the header %o gets %i, on any route', async (headers, status) => {
  expect([await statusWith(headers), await statusWith(headers, '/')]).toEqual([status, status]);
});

test('a body past the limit is refused, whether or not it says its size', async () => {
  const json = { 'Content-Type': 'application/json' };
  const tooMuch = ' '.repeat(21 * 2 ** 20);
  const answers = [
    await server.send('POST', SEARCH, '', {
      ...json,
      'Content-Length': tooMuch.length,
      Connection: 'close',
    }),
    await server.send('POST', SEARCH, tooMuch, { ...json, 'Transfer-Encoding': 'chunked' }),
    await server.send('PUT', `${FILES}/big`, '', {
      'Content-Length': 2 ** 40,
      Connection: 'close',
    }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([413, 413, 413]);
});

test("the link page shows the folder's name as text, and holds neither token nor runs", async () => {
  const folder = path.join(scratchFolder(), "a&b's");
  await using other = await serveHere(folder);
  await other.newRun({ run_name: 'secret-name' });
  const { body, headers } = await other.send('GET', '/');
  expect(body).toContain('vscode://medallion.medallion/run?folder=');
  expect(body).toContain('a&amp;b&#39;s');
  expect(body).not.toMatch(new RegExp(`secret-name|${TOKEN}`));
  expect(headers['content-security-policy']).toMatch(/^default-src 'none'/);
});

describe('artifacts', () => {
  const root = path.join(server.folder, '.medallion', 'artifacts');

  test.each([
    '..%2Fx',
    'a/..%2F..%2Fx',
    '%252e%252e%252fx',
    '%2Fx',
    '..%5Cx',
    'C:/x',
    'a%00b',
    '%ff',
    'n'.repeat(256),
  ])('the path %s is refused', async (file) => {
    const answers = [await server.send('GET', `${FILES}?path=${file === '%ff' ? '..' : file}`)];
    for (const method of ['PUT', 'GET', 'DELETE']) {
      answers.push(await server.send(method, `${FILES}/${file}`, ''));
    }
    expect(answers.map(({ body }) => body.message)).toEqual(Array(4).fill('Invalid path'));
  });

  test.each(['C:x', 'a.txt:stream', 'NUL', 'con.txt', 'a.', 'a /b', '.. '])(
    'on Windows so is %s',
    (file) => expect(() => pathNames(file, 'win32')).toThrow('Invalid path'),
  );

  test('a doubled slash reaches the same checks', async () => {
    const { body } = await server.call('GET //get-artifact', { run_id: 'a', path: '../x' });
    expect(body.message).toBe('Invalid path');
  });

  test('a link inside the store leads nowhere', async () => {
    const outside = scratchFolder({ 'kept.txt': 'kept' });
    mkdirSync(root, { recursive: true });
    symlinkSync(outside, path.join(root, 'link'), 'junction');
    const answers = [await server.send('GET', `${FILES}?path=link`)];
    for (const method of ['PUT', 'GET', 'DELETE']) {
      answers.push(await server.send(method, `${FILES}/link/kept.txt`, ''));
    }
    expect(answers.map(({ status }) => status)).toEqual([400, 400, 400, 400]);
    expect(readFileSync(path.join(outside, 'kept.txt'), 'utf8')).toBe('kept');
  });

  test("an experiment's own location is never read", async () => {
    const artifact_location = scratchFolder({ 'kept.txt': 'kept' });
    const run_id = await server.newRun(
      await server.must('POST experiments/create', { name: 'outside', artifact_location }),
    );
    const { body } = await server.call('GET artifacts/list', { run_id });
    expect(body.message).toMatch(/kept outside the project/);
  });

  test('a file or folder in the way is the mistake of the client, and the whole store cannot be deleted', async () => {
    await server.send('PUT', `${FILES}/way/file`, 'x');
    const answers = [
      await server.send('PUT', `${FILES}/way`, 'x'),
      await server.send('PUT', `${FILES}/way/file/under/more`, 'x'),
      await server.send('GET', `${FILES}/way`),
      await server.send('DELETE', `${FILES}/`),
    ];
    expect(answers.map(({ status }) => status)).toEqual([400, 400, 404, 400]);
  });

  test('an upload that breaks off leaves the earlier file as it was', async () => {
    await server.send('PUT', `${FILES}/broken/page.html`, 'whole');
    const headers = { Authorization: `Bearer ${TOKEN}`, 'Content-Length': 100 };
    const upload = request(`${server.url}${FILES}/broken/page.html`, { method: 'PUT', headers });
    upload.on('error', () => {}).write('half');
    const files = () => readdirSync(path.join(root, 'broken'));
    await expect.poll(files).toHaveLength(2);
    expect((await server.call(`GET ${FILES}`, { path: 'broken' })).body.files).toHaveLength(1);
    upload.destroy();

    await expect.poll(files).toEqual(['page.html']);
    expect(await server.send('GET', `${FILES}/broken/page.html`)).toMatchObject({
      body: 'whole',
      headers: { 'content-type': 'application/octet-stream', 'x-content-type-options': 'nosniff' },
    });
  });
});

test('reading writes nothing, and a store that was removed is not written to', async () => {
  await using fresh = await serveHere();
  expect((await fresh.must('GET experiments/search')).experiments).toMatchObject([
    { name: 'Default' },
  ]);
  await fresh.must('POST runs/search', { experiment_ids: ['0'] });
  await fresh.must(`GET ${FILES}`);
  expect(readdirSync(fresh.folder)).toEqual(['medallion.yaml']);
  // Windows would refuse to remove it while it is open.
  if (process.platform === 'win32') return;

  await fresh.newRun();
  await fresh.newRun();
  rmSync(path.join(fresh.folder, '.medallion'), { recursive: true });
  const run_id = await fresh.newRun();
  await using reopened = await serveHere(fresh.folder);
  const { runs } = await reopened.must('POST runs/search', { experiment_ids: ['0'] });
  expect(runs).toMatchObject([{ info: { run_id } }]);
});
