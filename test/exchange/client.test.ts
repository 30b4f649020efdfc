import { describe, expect, test } from 'vitest';
import { isUnencrypted, serverAddress } from '../../src/core/server-address.ts';
import { readRuns } from '../../src/tracking/read-runs.ts';
import { MlflowClient, mlflowEndpoint } from '../../src/tracking/remote/client.ts';
import { findRuns } from '../../src/tracking/run-search.ts';
import { askServer, mockServer, openServer } from './support.ts';

const QUICK = { silenceMs: 20_000, pausesMs: [1, 1] };
const get = (access, patience = QUICK, signal?) =>
  new MlflowClient(mlflowEndpoint(access), patience, signal).call<any>('GET runs/get');
const failure = (promise) => promise.then(expect.unreachable, (error) => error.message);

describe('addresses', () => {
  test('have one spelling, and keep a prefix', () => {
    expect(serverAddress(' HTTPS://MLflow.example.com:443/team/#/experiments/1 ')).toBe(
      'https://mlflow.example.com/team',
    );
  });

  test.each(['https://ana:segredo@example.com', 'https://example.com?t=segredo', 'ana:segredo'])(
    '%s is refused without being quoted',
    (text) => {
      expect(() => serverAddress(text)).toThrow(/^(?!.*segredo).*address/);
    },
  );

  test('only loopback may go without HTTPS unremarked', () => {
    const urls = [
      'http://localhost:1',
      'http://[::1]',
      'https://a.example',
      'http://127.0.0.1.example',
    ];
    expect(urls.map(isUnencrypted)).toEqual([false, false, false, true]);
  });
});

describe('credentials', () => {
  test('go as MLflow sends them', async () => {
    const { url, seen } = await mockServer(() => ({}));
    await get({ url, token: 'abc' });
    await get({ url, username: 'zoë', password: 'a:b' });
    await get({ url });
    expect(seen.map(({ headers }) => headers.authorization)).toEqual([
      'Bearer abc',
      `Basic ${Buffer.from('zoë:a:b').toString('base64')}`,
      undefined,
    ]);
  });

  test('follow a redirect within the server, and no other', async () => {
    const other = await mockServer(() => ({}));
    const { url, seen } = await mockServer(({ url: asked }, response) =>
      response.writeHead(307, { Location: asked === '/moved' ? other.url : '/moved' }).end(),
    );
    expect(await failure(get({ url, token: 'abc' }))).toContain(`redirects to ${other.url}`);
    expect(seen.map(({ headers }) => headers.authorization)).toEqual(['Bearer abc', 'Bearer abc']);
    expect(other.seen).toEqual([]);
  });

  test('are taken out of what a server says, even across the cut', async () => {
    const { url } = await mockServer(({ headers }, response) => {
      response.statusCode = 400;
      return { error_code: 'BAD_REQUEST', message: 'x'.repeat(388) + headers.authorization };
    });
    expect(await failure(get({ url, token: 'segredo-longo' }))).toMatch(/xBearer \*\*\*$/);
    expect(() => get({ url, token: 'segredo\n' })).toThrow(/^The token has a line break/);
  });
});

describe('a failing server', () => {
  test('is tried again after a dropped connection, half an answer or a 503', async () => {
    const { url } = await mockServer((_, response, count) => {
      if (count === 1) return response.destroy();
      if (count === 2) return response.writeHead(200).write('{"ru', () => response.destroy());
      return count === 3 ? response.writeHead(503).end() : { run: 'here' };
    });
    expect(await get({ url }, { ...QUICK, pausesMs: [1, 1, 1] })).toEqual({ run: 'here' });
  });

  test.each([
    [401, {}, 'wants a valid token or password', 1],
    [404, {}, 'has no MLflow API', 1],
    [200, {}, 'did not answer as MLflow does', 1],
    [502, {}, 'answered 502.', 3],
    [429, { 'Retry-After': '3600' }, 'answered 429.', 1],
    [302, { Location: '/again' }, 'answered 302.', 6],
  ])('that answers %i is named, with the cause', async (status, headers, words, tries) => {
    const { url, seen } = await mockServer((_, response) =>
      response.writeHead(status, headers).end('<html>'),
    );
    expect(await failure(get({ url }))).toContain(`${url} ${words}`);
    expect(seen).toHaveLength(tries);
  });

  test('that is silent, or gone, is given up on', async () => {
    const { url, close } = await mockServer(() => undefined);
    expect(await failure(get({ url }, { ...QUICK, silenceMs: 100 }))).toMatch(
      new RegExp(`^Cannot reach ${url}: it .* within 0.1 s`),
    );
    close();
    expect(await failure(get({ url }))).toContain(`${url}: nothing is listening there`);
  });

  test('can be cancelled while it is silent', async () => {
    const cancelling = new AbortController();
    const { url } = await mockServer(() => cancelling.abort());
    await expect(get({ url }, QUICK, cancelling.signal)).rejects.toHaveProperty(
      'name',
      'AbortError',
    );
  });

  test('that pages in a circle is noticed', async () => {
    const { url } = await mockServer(() => ({ next_page_token: 'same' }));
    expect(await failure(askServer({ url }, 'experiments/list'))).toContain('the same page');
  });
});

describe('a server with short pages, long ids and terse JSON', () => {
  const experiment_id = '616456196756779003';
  const run = (run_id, parent?) => ({
    info: { run_id, experiment_id, start_time: String(100 - run_id.charCodeAt(0)) },
    data: {
      tags: parent && [{ key: 'mlflow.parentRunId', value: parent }],
      params: [{ key: 'empty' }],
      metrics: [
        { key: 'zero' },
        { key: 'nan', value: 'NaN' },
        { key: 'top', value: Number.MAX_VALUE },
      ],
    },
  });
  const runs = [run('a', 'e'), run('b', 'gone'), run('c'), run('d', 'e'), run('e'), run('f')];
  const serve = () =>
    mockServer(({ route, fields: { filter = '', page_token = '0' } }) => {
      if (route === 'experiments/search')
        return { experiments: [{ experiment_id, name: 'Default' }] };
      if (filter) return { runs: runs.filter(({ info }) => filter.includes(`'${info.run_id}'`)) };
      const next = Number(page_token) + 2;
      return { runs: runs.slice(next - 2, next), next_page_token: next < 6 ? String(next) : '' };
    });

  test('top-level runs include orphans, and stop at the limit', async () => {
    const server = await serve();
    const found = await askServer(server, 'runs/search', { experiment_id, parent: null, limit: 2 });
    expect(found.map(({ run_id }) => run_id)).toEqual(['b', 'c']);
    expect(found[1]).toMatchObject({
      ...{ name: 'c', start_time: 1, params: { empty: '' } },
      metrics: { zero: 0, nan: NaN, top: Infinity },
    });
    expect(server.seen.map(({ fields }) => fields.page_token)).not.toContain('4');
  });

  test('its index holds the same runs, and is fetched once', async () => {
    const { url, seen } = await serve();
    const store = (await openServer({ url })).runs;
    const index = await store.index(experiment_id);
    const asked = seen.length;
    expect(await store.index(experiment_id)).toBe(index);
    expect(seen).toHaveLength(asked);
    const indexed = readRuns(index, findRuns(index, { experiment_id }));
    expect(indexed).toMatchObject(await store.search({ experiment_id }));
  });

  test('what needs tables says so', async () => {
    expect(await failure(askServer(await serve(), 'tables/list'))).toContain('is a server');
  });
});
