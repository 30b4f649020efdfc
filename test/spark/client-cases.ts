import { readFileSync } from 'node:fs';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, test, vi } from 'vitest';
import { run } from '../../scripts/lib/run.ts';
import { installedPath } from '../../src/core/installation.ts';
import { silentTask } from '../../src/core/task.ts';
import { parseSparkRemote } from '../../src/platforms/spark/connect/endpoint.ts';
import { SparkSession } from '../../src/platforms/spark/connect/session.ts';
import { double, name, text } from '../../src/platforms/spark/sql-text.ts';
import { medallion, medallionJson } from '../support/cli.ts';
import { scratchProject } from '../support/engine.ts';
import { SPARK_TOKEN } from './cluster.ts';
import { startGateway } from './gateway.ts';

export const openSpark = (remote = process.env.SPARK_REMOTE!, task = silentTask()) =>
  SparkSession.open(parseSparkRemote(remote), task);

const sparkPort = () => parseSparkRemote(process.env.SPARK_REMOTE!).port;
const through = ({ port }, rest = '') =>
  `sc://localhost:${port}/;use_ssl=true;token=${SPARK_TOKEN}${rest}`;

async function trustedGateway() {
  const gateway = await startGateway(sparkPort());
  vi.stubEnv('GRPC_DEFAULT_SSL_ROOTS_FILE_PATH', gateway.certificate);
  return gateway;
}

export const clientCases = () =>
  describe('the client', () => {
    test('has the bindings that its script makes from the jar', () => {
      const file = installedPath('src/platforms/spark/connect/protocol.generated.ts');
      const committed = readFileSync(file, 'utf8');
      run(process.execPath, [installedPath('scripts', 'generate-spark-protocol.ts')]);
      expect(readFileSync(file, 'utf8')).toBe(committed);
    });

    test("keeps a user's text as text", async () => {
      await using spark = await openSpark();
      const odd = "it's \\' `ação` ${env:HOME} \\u0041 -- \n/*";
      const numbers = [0.1, -1e-320, Number.MAX_VALUE, -Infinity, NaN];
      const query = `SELECT ${text(odd)} AS ${name(odd)}, array(${numbers.map(double).join()}) AS numbers`;
      expect(await spark.row(query)).toEqual({ [odd]: odd, numbers });
    });

    test('speaks TLS, with its token and headers on every call', async () => {
      using gateway = await trustedGateway();
      {
        await using spark = await openSpark(
          through(gateway, ';x-databricks-cluster-id=0101-a%2Bb'),
        );
        expect(await spark.row('SELECT 6 * 7 AS answer')).toEqual({ answer: 42 });
      }
      const methods = gateway.calls.map(({ method }) => method);
      expect(methods).toEqual(['Config', 'ExecutePlan', 'ReleaseExecute', 'ReleaseSession']);
      for (const { headers } of gateway.calls) {
        expect(headers).toMatchObject({
          authorization: `Bearer ${SPARK_TOKEN}`,
          'x-databricks-cluster-id': '0101-a+b',
        });
      }
    });

    test('says why it cannot connect, and never shows the token', async () => {
      using gateway = await startGateway(sparkPort());
      vi.stubEnv('GRPC_DEFAULT_SSL_ROOTS_FILE_PATH', undefined);
      const direct = `sc://localhost:${sparkPort()}/`;
      for (const [remote, why] of [
        [through(gateway), /certificate is not trusted/],
        [`sc://localhost:${gateway.port}`, /use_ssl=true/],
        [`${direct};use_ssl=true`, /TLS|use_ssl/],
        [`${direct};token=wrong-token`, /refused access.*Check the token/],
        [direct, /refused access.*Add ;token=/],
      ] as const) {
        const error = await openSpark(remote).catch((thrown) => thrown);
        expect(error).toMatchObject({ reason: 'connection', message: expect.stringMatching(why) });
        expect(error.message).toMatch(/^Spark at localhost:\d+ /);
        expect(error.message).not.toMatch(/wrong-token|token-of/);
      }
      expect(gateway.calls).toEqual([]);
    });

    test('gives each row once, in order, although the connection keeps dropping', async () => {
      using gateway = await trustedGateway();
      await using spark = await openSpark(through(gateway));
      const drops = [0, 500_000, 500_000];
      gateway.dropWhen = (method, bytes) => {
        const isDue = /^(ExecutePlan|Reattach)/.test(method) && bytes >= (drops[0] ?? Infinity);
        return isDue && drops.shift() !== undefined;
      };
      const ids: bigint[] = [];
      for await (const batch of spark.batches('SELECT id FROM range(0, 300000, 1, 10)')) {
        for (const id of tableFromIPC(batch).getChild('id')!) ids.push(id);
      }
      expect(ids.length).toBe(300_000);
      expect(ids.every((id, at) => id === BigInt(at))).toBe(true);
      expect(drops).toEqual([]);
      // The first request never arrived, and only that one is sent again.
      expect(gateway.calls.filter(({ method }) => method === 'ExecutePlan')).toHaveLength(2);
    });

    test('takes a batch far over the 4 MB that gRPC allows by itself', async () => {
      await using spark = await openSpark();
      const { long } = await spark.row<any>(
        "SELECT repeat('x', 9000000 + int(id)) AS long FROM range(1)",
      );
      expect(long.length).toBe(9_000_000);
    });

    test('frees the cluster when it is cancelled', async () => {
      const stop = new AbortController();
      // One short task reports progress, and then both workers are busy for an hour.
      const task = {
        ...silentTask(stop.signal),
        progress: ({ fraction = 0 }) => fraction > 0 && stop.abort(),
      };
      await using cancelled = await openSpark(undefined, task);
      const sleep = "java_method('java.lang.Thread', 'sleep', if(id = 0, 1L, 3600000L))";
      const sleeping = cancelled.rows(
        `SELECT max(slept) FROM (SELECT ${sleep} AS slept FROM range(0, 3, 1, 3))`,
        'Sleeping',
      );
      await expect(sleeping).rejects.toMatchObject({ name: 'AbortError' });

      await using spark = await openSpark();
      expect(await spark.row('SELECT sum(id) AS total FROM range(0, 4, 1, 4)')).toEqual({
        total: 6,
      });
    });

    test("lists the cluster's catalog and queries it", async () => {
      await using spark = await openSpark();
      await spark.run('CREATE SCHEMA IF NOT EXISTS vendas');
      await spark.run('DROP TABLE IF EXISTS vendas.pedidos');
      await spark.run(`CREATE TABLE vendas.pedidos USING parquet PARTITIONED BY (dia) AS
        SELECT 9007199254740993L AS id, 12.30BD AS \`preço\`, DATE '2024-02-29' AS dia`);
      await spark.run('CREATE OR REPLACE VIEW vendas.caros AS SELECT id FROM vendas.pedidos');
      const project = scratchProject({});
      const under = (...path: string[]) =>
        project.ask('connections/children', { connection: 'spark', path });

      expect(await under()).toEqual([{ name: 'spark_catalog', kind: 'catalog' }]);
      expect(await under('spark_catalog')).toContainEqual({ name: 'vendas', kind: 'schema' });
      expect(await under('spark_catalog', 'vendas')).toMatchObject([
        { name: 'caros', kind: 'view' },
        { name: 'pedidos', kind: 'table' },
      ]);
      expect(await under('spark_catalog', 'vendas', 'pedidos')).toMatchObject([
        { name: 'id', type: 'bigint' },
        { name: 'preço', type: 'decimal(4,2)' },
        { name: 'dia', type: 'date' },
      ]);
      const { folder } = project;
      const sql = ['sql', '--on', 'spark'];
      expect(await medallionJson(folder, ...sql, 'SELECT * FROM vendas.pedidos;')).toEqual([
        { id: '9007199254740993', preço: '12.30', dia: '2024-02-29' },
      ]);
      expect(
        await medallion(folder, ...sql, 'SELECT id FROM vendas.pedidos WHERE false'),
      ).toMatchObject({ code: 0 });
    });
  });
