import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { scripts } from './requests/scripts.ts';
import { serveHere } from './support.ts';

const server = await serveHere();
afterAll(() => server[Symbol.asyncDispose]());

const ODD_VALUES = [
  ...[null, '', ' ', '\0', '\ud800', '__proto__', '../..', '%', "'", 'NaN', '9'.repeat(30), '-1'],
  ...['x'.repeat(3000), true, -1, 0, 0.5, 1e19, 2 ** 62, [], [null], [[]], [{}], {}, { key: {} }],
];

/** The same value with one part of it, at any depth, replaced. */
function spoiled(value, path: number[], odd) {
  const keys = typeof value === 'object' && value ? Object.keys(value) : [];
  if (path.length === 0 || keys.length === 0) return odd;
  const key = keys[path[0] % keys.length];
  return Object.assign(structuredClone(value), { [key]: spoiled(value[key], path.slice(1), odd) });
}

test('no spoiled request gets a 500', async () => {
  const requests: [string, object][] = [];
  const send = async (address, fields) => {
    const { status, body } = await server.call(address, fields);
    if (status === 200 && fields && Object.keys(fields).length > 0)
      requests.push([address, fields]);
    return body;
  };
  for (const script of Object.values(scripts)) await script({ ...server, same: send, alike: send });

  const paths = fc.array(fc.nat(), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...requests),
      paths,
      fc.constantFrom(...ODD_VALUES),
      async ([address, fields], path, odd) => {
        const { status, body } = await server.call(address, spoiled(fields, path, odd));
        expect(status, JSON.stringify(body)).toBeLessThan(500);
      },
    ),
    { seed: 6, numRuns: 1500 },
  );
});

test.each([
  ['not JSON', '{', 'application/json', /must be a JSON object/],
  ['a list', '[]', 'application/json', /must be a JSON object/],
  ['a form', 'name=a', 'application/x-www-form-urlencoded', /Content-Type must be/],
  [
    'endless nesting',
    `{"name":${'['.repeat(1e5)}${']'.repeat(1e5)}}`,
    'application/json',
    /'name'/,
  ],
  [
    'a number for a name',
    '{"name":123}',
    'application/json',
    /Invalid value 123 for parameter 'name'/,
  ],
  ['a decimal for a name', '{"name": 9.0}', 'application/json', /Invalid value 9.0 for parameter/],
])('%s is refused', async (_, body, type, message) => {
  const route = '/api/2.0/mlflow/experiments/create';
  const answer = await server.send('POST', route, body, { 'Content-Type': type });
  expect(answer).toMatchObject({ status: 400, body: { message: expect.stringMatching(message) } });
});

test('a search is refused before it outgrows SQLite', async () => {
  const search = (fields) => server.call('POST runs/search', { experiment_ids: ['0'], ...fields });
  const terms = (count) => Array.from({ length: count }, (_, index) => `metrics.m${index}`);
  const filter = (count) =>
    terms(count)
      .map((term) => `${term} != 1`)
      .join(' AND ');
  const answers = [
    await search({ filter: filter(200), order_by: terms(200) }),
    await search({ filter: `run_id IN (${Array(50_000).fill("'a'").join()})` }),
    await search({ filter: filter(201) }),
    await search({ order_by: terms(201) }),
    await search({ filter: `tags.a ILIKE '${'İ'.repeat(60_000)}'` }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 400, 400, 400]);
});

test('a time in nanoseconds is refused', async () => {
  await expect(server.newRun({ start_time: 1.7e18 })).rejects.toThrow('milliseconds since 1970');
});

test('a batch with one bad entry logs none of them', async () => {
  const run_id = await server.newRun();
  const point = { key: 'm', value: 1, timestamp: 1 };
  const batch = {
    params: [{ key: 'p', value: '1' }],
    metrics: [point, { ...point, model_id: 'm-0' }],
  };
  expect((await server.call('POST runs/log-batch', { run_id, ...batch })).status).toBe(404);
  const { run } = await server.must('GET runs/get', { run_id });
  expect(run.data).toMatchObject({ params: [], metrics: [] });
});
