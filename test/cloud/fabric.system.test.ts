import { afterAll, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { medallionJson } from '../support/cli.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder } from '../support/folders.ts';
import { children, sqlOn, stubVariables } from './support/asking.ts';
import { mockFabric } from './support/fabric.ts';

const SALES = 'Análise de Vendas';
let mock: Awaited<ReturnType<typeof mockFabric>>;

beforeAll(async () => void (mock = await mockFabric()));
beforeEach(() => stubVariables(mock.variables));
afterAll(() => {
  vi.unstubAllEnvs();
  mock.close();
});

const under = async (...path: string[]) =>
  (await children('fabric', ...path)).map(({ name, kind, type }) => `${name}: ${type ?? kind}`);

test('workspaces, lakehouses, schemas, tables and columns are listed through every page', async () => {
  expect(await under()).toEqual([`${SALES}: workspace`, 'My workspace: workspace']);
  expect(await under('My workspace')).toEqual([]);
  expect(await under(SALES)).toEqual(['plain: lakehouse', 'Sales: lakehouse']);
  expect(await under(SALES, 'plain')).toEqual(['cities: table']);
  expect(await under(SALES, 'Sales')).toEqual(['dbo: schema', 'geo: schema']);
  expect(await under(SALES, 'Sales', 'geo', 'cities')).toEqual([
    'id: INTEGER',
    'city: VARCHAR',
    'rate: DECIMAL(3,2)',
  ]);
});

test('a preview fetches only the files that it shows', async () => {
  const [{ sql_name }] = await children('fabric', SALES, 'Sales', 'dbo');
  const { rows } = await sqlOn('fabric', `SELECT * FROM ${sql_name} LIMIT 1000`);
  expect(rows).toHaveLength(1000);
  const fetched = mock.oneLake.seen.map(({ path }) => path).filter((it) => it.endsWith('.parquet'));
  expect(new Set(fetched).size).toBe(1);
});

test('a query joins lakehouses, in any letter case', async () => {
  const query = `SELECT city, any_value(rate) AS rate, count(*) AS n
    FROM "${SALES}".sales.orders JOIN "${SALES}".plain.cities c ON city_id = c.id
    GROUP BY ALL ORDER BY city DESC`;
  expect(await medallionJson(scratchFolder(), 'sql', '--on', 'fabric', query)).toEqual([
    { city: 'São Paulo', rate: '1.10', n: 3000 },
    { city: 'Forlì', rate: null, n: 3000 },
  ]);
  const none = await sqlOn('fabric', `SELECT city FROM "${SALES}".Sales."geo.cities" WHERE id > 5`);
  expect(none).toEqual({ columns: [{ name: 'city', type: 'VARCHAR' }], rows: [] });
});

test("a table's location is what a project's delta: takes", async () => {
  const [{ location }] = await children('fabric', SALES, 'plain');
  expect(location).toMatch(
    /^abfss:\/\/[\d-]+@onelake\.dfs\.fabric\.microsoft\.com\/[\d-]+\/Tables\/cities$/,
  );
  const project = scratchProject({
    'medallion.yaml': `name: p\ntables:\n  silver.cities:\n    delta: ${location}`,
  });
  expect(await project.sql('SELECT max(city) AS last FROM silver.cities')).toEqual([
    { last: 'São Paulo' },
  ]);
});

test.each([
  ['FROM orders', 'Name orders in full'],
  [
    'FROM "Analise de Vendas".Sales.orders',
    `no workspace "Analise de Vendas" that you may see. Did you mean "${SALES}"?`,
  ],
  [`FROM "${SALES}".Sales.order_s`, 'Did you mean "Orders"?'],
  [`DELETE FROM "${SALES}".Sales.orders`, 'Only a query can run here'],
])('%s is refused', async (query, message) => {
  await expect(sqlOn('fabric', query)).rejects.toThrow(message);
});

test('a sign-in that has expired is named', async () => {
  vi.stubEnv('MEDALLION_FABRIC_TOKEN', 'synthetic-old');
  await expect(under()).rejects.toMatchObject({
    reason: 'connection',
    message: expect.stringMatching(/^Fabric does not accept this sign-in \(401\)/),
  });
});
