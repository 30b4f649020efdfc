import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startServerThread, stopServerThreads } from '../../src/engine/server-threads.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { medallion, medallionJson, startMedallion } from '../support/cli.ts';
import { csvOf, jsonBodiesOf, openShop, scoringClient } from './shop.ts';

const PATIENTLY = { timeout: 60_000 };
let shop, server, client;

async function serve() {
  server = startMedallion(shop.folder, '--json', 'serve', '--port', '0');
  client = scoringClient(JSON.parse((await once(server.child.stdout, 'data'))[0]));
}

async function batchScores(model) {
  await shop.ask('models/score', { model });
  return shop.sql(
    `SELECT COLUMNS('^(prediction|probability)$') FROM gold.${model}_scores ORDER BY id`,
  );
}

const versionOf = ({ headers }) => headers['medallion-model-version'];
const predictionsOf = async (model, rows) => (await client.invoke(model, rows)).body.predictions;

beforeAll(async () => {
  shop = await openShop('late', 'cost', 'size');
  await serve();
});
afterAll(() => server.child.kill('SIGKILL'));

describe('a request', () => {
  test.each(['late', 'cost', 'size'])(
    'to %s gives its batch scores in any format',
    async (model) => {
      const file = path.join(shop.folder, 'orders.parquet');
      await shop.ask('tables/export', { rows: 'FROM gold.orders ORDER BY id', file });
      const answers = [
        ...jsonBodiesOf(shop.orders).map((body) => client.post(model, body)),
        client.post(model, `\uFEFF${csvOf(shop.orders)}\n`, 'text/csv; charset=UTF-8'),
        client.post(model, readFileSync(file), 'application/vnd.apache.parquet'),
      ];
      const predictions = await batchScores(model);
      for (const { body } of await Promise.all(answers)) expect(body).toEqual({ predictions });
      expect(await predictionsOf(model, shop.orders.slice(5, 6))).toEqual([predictions[5]]);
    },
  );

  test('that `medallion request` prints is answered', async () => {
    const body = await medallionJson(shop.folder, 'request', 'cost');
    expect(Object.keys(body.dataframe_records[0]).join()).toBe('id,customer,city,day,weight,gift');
    expect((await client.post('cost', JSON.stringify(body))).status).toBe(200);
  });

  test('may give a feature in place of its lookup, row by row', async () => {
    const [order] = shop.orders;
    const [{ loyalty }] = await shop.sql("FROM gold.customers WHERE customer = 'c0'");
    const rows = [order, { ...order, loyalty }, { ...order, loyalty: 9 }];
    const [found, same, other] = await predictionsOf('cost', rows);
    expect(same).toEqual(found);
    expect(other).not.toEqual(found);
    const { weight, gift } = order;
    const keyless = [{ weight, gift, loyalty: 9, price: null }];
    expect(await predictionsOf('cost', keyless)).toEqual([other]);
  });

  test('sees a feature table that was built again', async () => {
    const rows = shop.orders.slice(0, 3);
    const before = await predictionsOf('cost', rows);
    shop.replace('medallion.yaml', 'bonus: 0', 'bonus: 2');
    await shop.ask('tables/build');
    const after = (await batchScores('cost')).slice(0, 3);
    expect(after).not.toEqual(before);
    await expect.poll(() => predictionsOf('cost', rows), PATIENTLY).toEqual(after);
  });

  test.each([
    [404, 'no registered model "sise". Did you mean "size"?', 'sise', '{"inputs": []}'],
    [400, 'missing inputs "customer", "city", "day", "gift"', 'cost', '{"inputs": {"weight": 1}}'],
    [400, 'in row 2 it is "1,5"', 'size', 'city,weight,gift\nx,1,1\nx,"1,5",1', 'text/csv'],
    [400, 'Row 1 must have 3 values', 'size', 'city,weight,gift\nx,1,5,1', 'text/csv'],
    [400, 'with commas', 'size', 'city;weight;gift\nx;1,5;1', 'text/csv'],
    [400, 'spaces around', 'size', 'city, weight, gift\nx, 1, 1', 'text/csv'],
    [400, 'UTF-8', 'size', Buffer.from('city,weight,gift\nSão,1,1', 'latin1'), 'text/csv'],
    [400, 'not a whole Parquet file', 'size', 'PAR1', 'application/vnd.apache.parquet'],
    [413, 'over 100,000 rows', 'size', `a,b${'\n1,2'.repeat(100_001)}`, 'text/csv'],
    [413, 'limit is 16 MB', 'size', ' '.repeat(2 ** 24 + 1)],
  ])('is refused with %i: %s', async (status, message, model, body, type?) => {
    expect(await client.post(model, body, type)).toMatchObject({
      status,
      body: { message: expect.stringContaining(message) },
    });
  });

  test('needs the token', async () => {
    const headers = { Authorization: undefined };
    expect((await client.send('POST', '/models/size/invocations', '', headers)).status).toBe(401);
    expect((await client.send('GET', '/metrics', undefined, headers)).status).toBe(401);
  });
});

test('a promotion and a rollback count from the next request, and none fails', async () => {
  await shop.ask('models/train', { model: 'late' }, { depth: '4' });
  const ask = () => client.invoke('late', shop.orders.slice(0, 1));
  const seen = new Set();
  let isOver = false;
  const traffic = Array.from({ length: 4 }, async () => {
    while (!isOver) {
      const answer = await ask();
      seen.add(`${answer.status} ${versionOf(answer)} ${JSON.stringify(answer.body)}`);
    }
  });
  await shop.ask('models/promote', { model: 'late' });
  expect(versionOf(await ask())).toBe('2');
  await expect.poll(() => seen.size, PATIENTLY).toBe(2);
  await shop.ask('models/rollback', { model: 'late' });
  expect(versionOf(await ask())).toBe('1');
  isOver = true;
  await Promise.all(traffic);
  expect([...seen].map((each: string) => each.slice(0, 5)).sort()).toEqual(['200 1', '200 2']);
});

describe('an A/B test', () => {
  const armsOf = async (rows) => {
    const champion = await predictionsOf(
      'late',
      rows.map((row) => ({ ...row, id: null })),
    );
    const split = await predictionsOf('late', rows);
    return split.map((outcome, row) => outcome.probability !== champion[row].probability);
  };

  test('sends its share to the challenger, and keeps those keys as the share grows', async () => {
    expect((await medallion(shop.folder, 'ab', 'late')).stderr).toContain('No A/B test of late');
    await client.challenge('late', '2');
    const arms = await armsOf(shop.orders);
    expect(arms.filter(Boolean).length / arms.length).toBeCloseTo(0.4, 1);
    expect(await armsOf(shop.orders.toReversed())).toEqual(arms.toReversed());

    shop.replace('medallion.yaml', 'challenger_share: 0.4', 'challenger_share: 0.6');
    const wider = await armsOf(shop.orders);
    expect(wider.filter(Boolean).length / arms.length).toBeCloseTo(0.6, 1);
    expect(wider.filter((_, row) => arms[row])).not.toContain(false);

    shop.replace('medallion.yaml', 'challenger_share: 0.6', 'challenger_share: [');
    expect(await armsOf(shop.orders)).toEqual(wider);
    shop.replace('medallion.yaml', 'challenger_share: [', 'challenger_share: 0.4');
  });

  test('that sticks to no column of the table is a mistake in the project', async () => {
    shop.replace('medallion.yaml', 'sticky_by: customer', 'sticky_by: costumer');
    const message = expect.stringContaining('no column "costumer". Did you mean "customer"?');
    expect(await shop.ask('project/check')).toMatchObject({ message });
    expect(await client.invoke('cost', [])).toMatchObject({ status: 503, body: { message } });
    shop.replace('medallion.yaml', 'sticky_by: costumer', 'sticky_by: customer');
    expect((await client.invoke('cost', shop.orders)).status).toBe(200);
  });

  test('is logged to the last row when the server is stopped', async () => {
    const rows = shop.orders.slice(0, 50).map((row, at) => ({ ...row, id: -1 - at }));
    const answered = await predictionsOf('late', rows);
    server.child.kill('SIGTERM');
    expect((await server.ended).code).toBe(0);
    const logged = 'FROM gold.late_predictions WHERE id < 0';
    expect(await shop.sql(`SELECT prediction, probability ${logged} ORDER BY -id`)).toEqual(
      answered,
    );
    const arms = `SELECT DISTINCT model_version, arm, ab_test ${logged} ORDER BY 1`;
    expect(await medallionJson(shop.folder, 'sql', arms)).toEqual([
      { model_version: 1, arm: 'champion', ab_test: '1 vs 2' },
      { model_version: 2, arm: 'challenger', ab_test: '1 vs 2' },
    ]);
    expect((await medallion(shop.folder, 'ab', 'late')).stdout).toMatch(/^auc +0\.\d+ \[/m);
  });

  test("is logged by the editor's server too", async () => {
    const { url } = await startServerThread(shop.folder, { token: 'synthetic' });
    const editor = scoringClient({ url, token: 'synthetic' });
    await editor.invoke('late', [{ ...shop.orders[0], id: 42 }]);
    await stopServerThreads();
    expect(await shop.sql('FROM gold.late_predictions WHERE id = 42')).toHaveLength(1);
  });

  test('whose challenger is lost leaves the champion answering', async () => {
    using open = new OpenProject(shop.folder);
    rmSync(open.registry.modelFolder({ name: 'late', version: 2 }), { recursive: true });
    await serve();
    expect(versionOf(await client.invoke('late', shop.orders))).toBe('1');
    const { body } = await client.send('GET', '/metrics');
    expect(body).toContain('medallion_challenger_fallbacks_total{model="late"} 1');
  });
});
