import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startMlflowScoring } from '../../scripts/lib/servers.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { csvOf, jsonBodiesOf, openShop, scoringClient } from './shop.ts';
import { clientOf, serveHere } from './support.ts';

/** The same value, with each number allowed to differ in its ninth decimal. */
const closeTo = (value) =>
  JSON.parse(JSON.stringify(value), (_, it) =>
    typeof it === 'number' ? expect.closeTo(it, 8) : it,
  );

describeWith([PYTHON], 'serving', () => {
  let shop, starting;

  beforeAll(async () => {
    shop = await openShop('late', 'cost');
    using open = new OpenProject(shop.folder);
    starting = startMlflowScoring(open.registry.modelFolder({ name: 'late', version: 1 }));
  });
  afterAll(async () => (await starting)?.[Symbol.asyncDispose]());

  describe('an A/B report', () => {
    const report = (model) => shop.ask('serving/report', { model });

    beforeAll(async () => {
      await using server = await serveHere(shop.folder);
      const client = scoringClient(server);
      for (const [model, depth] of Object.entries({ late: '4', cost: '1000' })) {
        await shop.ask('models/train', { model }, { depth });
        // Neither what was served before the test nor a key's second prediction may count.
        await client.invoke(model, shop.orders.slice(0, 200));
        await client.challenge(model, '2');
        await client.invoke(model, shop.orders);
        await client.invoke(model, shop.orders.slice(0, 100));
      }
    });

    test("has SciPy's intervals, also where the rows of a customer go together", async () => {
      const caseOf = async (model, unit, metrics) => ({
        metrics,
        rows: await shop.sql(
          `SELECT DISTINCT id::VARCHAR AS id, o.${unit}::VARCHAR AS unit, arm, ${model} AS actual,
                  COLUMNS('^(prediction|probability)$')
           FROM gold.${model}_predictions JOIN gold.orders o USING (id) 
           WHERE ab_test = '1 vs 2' AND i >= 300`,
        ),
      });
      const expected = await askPeer('ab_statistics.py', [
        await caseOf('late', 'id', ['auc', 'log_loss', 'accuracy']),
        await caseOf('cost', 'customer', ['rmse', 'mae']),
      ]);
      const [late, cost] = [await report('late'), await report('cost')];
      expect([late.metrics, cost.metrics]).toMatchObject(closeTo(expected));
      expect([late.winner, cost.winner]).toEqual(['challenger', 'champion']);
      const learned = shop.orders.filter(({ i }) => i < 300).length;
      const total = (count) => late.champion[count] + late.challenger[count] - shop.orders.length;
      expect(['predictions', 'keys', 'labelled'].map(total)).toEqual([100, 0, -learned]);
      expect(late.champion.learned + late.challenger.learned).toBe(learned);
    });

    test('judges nothing on few labels, and refuses ambiguous ones', async () => {
      const labels =
        '  gold.labels:\n    sql: SELECT id, late FROM gold.orders WHERE i >= 280 LIMIT 0\n';
      shop.replace('medallion.yaml', 'models:', `${labels}models:`);
      shop.replace('medallion.yaml', 'share: 0.4', 'share: 0.4, labels: gold.labels');
      const reportAfter = async (from, to) => {
        shop.replace('medallion.yaml', from, to);
        await shop.ask('tables/build', { tables: ['gold.labels'] });
        return report('late');
      };
      expect(await reportAfter('LIMIT 0', 'LIMIT 0')).toMatchObject({ metrics: [], winner: null });
      const few = await reportAfter('LIMIT 0', 'LIMIT 60');
      expect(few.metrics[0]).toMatchObject({ difference: { low: null }, p_value: null });
      expect(few.champion.learned + few.challenger.learned).toBe(20);
      expect(few.winner).toBeNull();
      const twice = reportAfter('LIMIT 60', 'UNION SELECT id, NOT late FROM gold.orders');
      await expect(twice).rejects.toThrow('more than one "late" for the same "id"');
    });
  });

  describe('beside `mlflow models serve`', () => {
    let server, rows;

    beforeAll(async () => {
      server = await serveHere(shop.folder);
      // With no key, the champion answers.
      rows = shop.orders.slice(0, 40).map(({ id, ...row }) => ({ note: id, ...row }));
    });
    afterAll(() => server[Symbol.asyncDispose]());

    const both = async (body, type = 'application/json') => [
      await scoringClient(server).post('late', body, type),
      await clientOf(await starting).send('POST', '/invocations', body, { 'Content-Type': type }),
    ];

    test('each format gets the same answer', async () => {
      // MLflow cannot parse CSV for a signature whose types are `any`, as ours are.
      const { body: fromCsv } = await scoringClient(server).post('late', csvOf(rows), 'text/csv');
      for (const body of jsonBodiesOf(rows)) {
        const [ours, theirs] = await both(body);
        expect(ours.body.predictions).toHaveLength(rows.length);
        expect([ours.body, fromCsv]).toEqual(closeTo([theirs.body, theirs.body]));
      }
    });

    test.each([
      ['{"inputs": '],
      ['[{"city": "Roma"}]'],
      ['{"rows": []}'],
      ['{"inputs": [], "instances": []}'],
      ['{"dataframe_records": {"city": "Roma"}}'],
      ['{"dataframe_split": [[1]]}'],
      ['{"dataframe_split": {"columns": ["city"]}}'],
      ['{"dataframe_split": {"columns": ["city"], "data": [[1, 2]]}}'],
      ['{"dataframe_records": [{"town": "Roma"}]}'],
      ['', 'text/csv'],
      ['{}', 'text/plain'],
      ['{}', 'application/json; charset=latin1'],
      ['{}', 'application/json; format=pandas-split'],
    ])('refusal %# is the same: %s', async (body, type?) => {
      const [ours, theirs] = await both(body, type);
      expect(ours.status).toBe(theirs.status);
      expect(ours.body).toEqual({
        // MLflow answers a 415 in plain text.
        error_code: theirs.body.error_code ?? 'BAD_REQUEST',
        message: expect.any(String),
      });
    });
  });
});
