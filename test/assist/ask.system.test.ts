import { afterAll, afterEach, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { Refusal } from '../cloud/support/loopback.ts';
import { medallion, medallionJson } from '../support/cli.ts';
import { BY_TOWN, fenced, MARK, openTowns, scriptedEndpoint } from './support.ts';

const KEY = 'sk-test-key';
let towns, model;

beforeAll(async () => {
  [towns, model] = await Promise.all([openTowns(), scriptedEndpoint()]);
});
afterAll(() => model.close());
beforeEach(() => {
  vi.stubEnv('MEDALLION_LLM_URL', `${model.url}/v1/`);
  vi.stubEnv('MEDALLION_LLM_MODEL', 'tiny');
  vi.stubEnv('MEDALLION_LLM_KEY', KEY);
  vi.stubEnv('MEDALLION_ASK_SHARE_VALUES', '');
});
afterEach(() => void vi.unstubAllEnvs());

const ask = (...args: string[]) => medallion(towns.folder, 'ask', ...args);
const lastSaid = () => model.seen.at(-1).fields.messages.at(-1).content;
const QUOTES_A_CELL = fenced('SELECT town::INTEGER FROM gold.sales');

test('answers with SQL, rows and a chart, from one plain completion', async () => {
  model.willSay(fenced(BY_TOWN));
  const { code, stdout } = await ask('Quantas', 'unidades?');
  expect(code).toBe(0);
  expect(stdout).toContain(BY_TOWN);
  expect(stdout).toMatch(/Recife zq7 +200\n/);
  expect(stdout).toMatch(/L'Aquila zq7 +█{40} 300\n/);

  const [{ path, headers, fields }, second] = model.seen;
  expect([path, headers.authorization, second]).toEqual([
    '/v1/chat/completions',
    `Bearer ${KEY}`,
    undefined,
  ]);
  expect(fields).toEqual({ model: 'tiny', stream: false, messages: expect.any(Array) });
  expect(lastSaid()).toBe('Quantas unidades?');
  for (const told of [
    'gold.sales (id BIGINT',
    'One row for each sale.',
    'in reais',
    'units >= 2',
  ]) {
    expect(model.heard()).toContain(told);
  }
  expect(model.heard()).not.toMatch(/salar|bronze/);
});

test('sends no value through errors or follow-ups, and saves the last answer', async () => {
  const pivot = 'PIVOT (SELECT town, units FROM gold.sales) ON town USING sum(units)';
  model.willSay(QUOTES_A_CELL, fenced(pivot), fenced(BY_TOWN));
  const saving = ['--save-table', 'gold.by_town', '--save-chart', 'Sales'];
  const answer = await medallionJson(
    towns.folder,
    'ask',
    'Units?',
    '--follow-up',
    'As rows',
    ...saving,
  );
  expect(answer).toMatchObject({
    sql: BY_TOWN,
    rows: [{ units: 100 }, { units: 200 }, { units: 300 }],
  });
  expect(model.seen[1].fields.messages.at(-1).content).toContain('Conversion Error');
  expect(model.seen[2].fields.messages.slice(1).map(({ content }) => content)).toEqual([
    'Units?',
    expect.stringContaining(pivot),
    'As rows',
  ]);
  expect(model.heard()).not.toContain(MARK);

  await towns.ask('tables/build', { tables: ['gold.by_town'] });
  expect(await towns.sql('FROM gold.by_town')).toHaveLength(3);
  const { drawing } = await towns.ask('dashboards/chart', { dashboard: 'Sales', chart: 0 });
  expect(drawing.type).toBe('bar');
});

test('sends rows and whole errors once the user opts in', async () => {
  model.willSay(QUOTES_A_CELL, fenced(BY_TOWN));
  expect((await ask('Units?', '--follow-up', 'Again', '--share-values')).code).toBe(0);
  expect(model.seen[0].fields.messages[0].content).toContain(MARK);
  expect(model.seen[1].fields.messages.at(-1).content).toContain(MARK);
  expect(lastSaid()).toContain(`{"town":"Recife ${MARK}","units":200}`);
  expect(model.heard()).not.toContain('boss');
});

test('gives up after three tries', async () => {
  model.willSay('I cannot say.', fenced('FROM silver.salaries'));
  const { code, stdout, stderr } = await ask('What does the boss earn?');
  expect([code, stdout, model.seen.length]).toEqual([1, '', 3]);
  expect(stderr).toMatch(
    /FROM silver.salaries\s+"silver.salaries" is not among the tables in scope/,
  );
});

test.each([
  'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n',
  // DuckDB never looks for an interrupt in here.
  "SELECT levenshtein(repeat('a', 3000000), repeat('b', 3000000))",
])('stops the endless %s', async (sql) => {
  vi.stubEnv('MEDALLION_ASK_SECONDS', '1.5');
  const { feedback } = await towns.ask('ask/attempt', { reply: fenced(sql) });
  expect(feedback).toContain('The query was stopped after 1.5 s.');
});

test('stops a query that fills the memory', async () => {
  vi.stubEnv('MEDALLION_ASK_SECONDS', '120');
  const { problem } = await towns.ask('assist/query', { sql: 'SELECT len(range(500000000))' });
  expect(problem.message).toMatch(/memory|allocate/i);
});

test('says how to get a model', async () => {
  vi.stubEnv('MEDALLION_LLM_URL', '');
  const { code, stderr } = await ask('Anything?');
  expect(code).toBe(2);
  expect(stderr).toMatch(/Ollama.*MEDALLION_LLM_URL.*MEDALLION_LLM_MODEL/);
});

test.each([
  [new Refusal(401, { error: `Wrong key ${KEY}` }), 'Check MEDALLION_LLM_KEY'],
  [new Refusal(404, { error: `No model tiny for ${KEY}` }), 'No model tiny for [key]'],
  [{ choices: [] }, 'gave no chat completion'],
  [new Uint8Array(3 * 2 ** 20), 'gave no chat completion'],
])('tells of an endpoint that fails, without the key (%#)', async (reply, told) => {
  model.willSay(reply);
  const error = await towns.ask('ask/complete', { messages: [] }).catch((it) => it);
  expect(error).toMatchObject({ reason: 'connection', message: expect.stringContaining(told) });
  expect(error.message).not.toContain(KEY);
});
