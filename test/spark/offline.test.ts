import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { freePort } from '../../scripts/lib/servers.ts';
import { sqlAt } from '../../src/lakehouse/query/mapped-sql.ts';
import { readSparkSql } from '../../src/lakehouse/query/spark-statement.ts';
import { crossValidationFolds } from '../../src/learn/splits/partition.ts';
import { tallyNumbers } from '../../src/monitoring/number-tally.ts';
import { numberComparer } from '../../src/monitoring/numeric-drift.ts';
import { parseSparkRemote } from '../../src/platforms/spark/connect/endpoint.ts';
import { explainFailure } from '../../src/platforms/spark/connect/failures.ts';
import { rowRule } from '../../src/platforms/spark/learn/row-rule.ts';
import { bucketsAround, tallyOf } from '../../src/platforms/spark/predict/buckets.ts';
import {
  inSparkSpelling,
  meansTheSameEverywhere,
} from '../../src/platforms/spark/rows/conditions.ts';
import { scratchProject } from '../support/engine.ts';
import { openProject } from '../support/projects.ts';

const SEEDED = { seed: 9, numRuns: 100 };
afterEach(() => vi.unstubAllEnvs());

describe('SPARK_REMOTE', () => {
  test.each([
    ['sc://localhost', { host: 'localhost', port: 15002, tls: false, headers: {} }],
    ['sc://[::1]:1/;token=t', { host: '[::1]', port: 1, tls: false }],
    ['sc://spark.example:443/;token=t', { tls: true }],
    [
      'sc://spark.example/;use_ssl=TRUE;user_id=a;X-Id=a%3Bb',
      { tls: true, headers: { 'x-id': 'a;b' } },
    ],
  ])('%s is read', (remote, endpoint) => expect(parseSparkRemote(remote)).toMatchObject(endpoint));

  test("a token keeps its padding, and the address's comes first", async () => {
    expect(await parseSparkRemote('sc://a/;token=x==', 'other').token?.()).toBe('x==');
    expect(await parseSparkRemote('sc://a', 'other').token?.()).toBe('other');
  });

  test.each([
    'http://a:1/;token=SECRET',
    'sc://a:99999/;token=SECRET',
    'sc://me:SECRET@a',
    'sc://a/;SECRET',
    'sc://a/;token=SECRET%',
    'sc://a/;use_ssl=SECRET',
    'sc://a/;use_ssl=false;token=SECRET',
  ])('%s is refused without being repeated', (remote) => {
    expect(() => parseSparkRemote(remote)).toThrow(/^SPARK_REMOTE (?!.*SECRET)/);
  });

  test('a token that a gateway echoes is struck out', () => {
    const echo = { code: 16, details: 'Bearer SECRET has expired' } as any;
    expect(explainFailure(echo, 'Spark at a:1', ['SECRET']).message).toBe(
      'Spark at a:1 refused access (Bearer *** has expired). Check the token.',
    );
  });
});

describe("the tables of Spark's SQL", () => {
  const read = (text: string) => readSparkSql(sqlAt(text, undefined));

  test.each([
    [
      'SELECT gold.x, 1 FROM silver.a gold, `bronze`.`b` JOIN Gold.c.d USING (x)',
      'silver.a bronze.b Gold.c.d',
      '',
    ],
    [
      'SELECT \'FROM gold.a\', "it\\" FROM gold.b" /* FROM /* gold.c */ */ FROM gold.ação -- , gold.d',
      'gold.ação',
      '',
    ],
    [
      'SELECT extract(year FROM gold.day), a IS DISTINCT FROM gold.b FROM silver.a AS gold',
      'silver.a',
      '',
    ],
    [
      'WITH a (x, y) AS (TABLE gold.a), b AS (FROM gold.b) SELECT * FROM a, b, c',
      'gold.a gold.b',
      'c',
    ],
    [
      'FROM (gold.a JOIN gold.b ON a.x || b.view = 1, gold.c) WHERE x IN (SELECT y FROM gold.d)',
      'gold.a gold.b gold.c gold.d',
      '',
    ],
    [
      'SELECT * FROM gold.a LATERAL VIEW posexplode(x) t AS i, j ORDER BY gold.x, gold.y',
      'gold.a',
      '',
    ],
    [
      'SELECT * FROM range(3), main.silver.a, parquet.`x/y`, read_files("z")',
      '',
      'main.silver.a parquet.x/y read_files',
    ],
    [
      'SELECT * FROM VALUES (1), (2) AS t (x) UNION ALL SELECT * FROM gold.2024_sales',
      'gold.2024_sales',
      '',
    ],
    ['SELECT * FROM gold.a view, gold.b AS sort, gold.c', 'gold.a gold.b gold.c', ''],
  ])('%s', (text, tables, others) => {
    const found = read(text);
    const names = (mentions) => mentions.map(({ name }) => name).join(' ');
    expect([names(found.tables), names(found.others)]).toEqual([tables, others]);
  });

  test('a version and an alias are told from what follows', () => {
    const { tables } = read('FROM gold.a VERSION AS OF 3 old LEFT JOIN gold.b WHERE true');
    expect(tables).toMatchObject([
      { asOf: { version: 3 }, lacksAlias: false },
      { asOf: undefined, lacksAlias: true },
    ]);
  });

  test.each([
    'SELECT 1; DROP TABLE a',
    'SELECT 1) UNION (SELECT 2',
    "SELECT 'a",
    'SELECT 1 /* a',
    ';',
  ])('%s is refused', (text) =>
    expect(() => read(text)).toThrow(expect.objectContaining({ reason: 'sql' })),
  );

  test('any text is read or refused', () => {
    const piece = fc.constantFrom(
      ..."FROM JOIN WITH AS gold . a , ( ) ` ' VERSION OF 3 TABLE ;".split(' '),
    );
    const property = fc.property(fc.array(piece), (pieces) => {
      try {
        read(pieces.join(' '));
      } catch (error) {
        expect(error).toMatchObject({ reason: 'sql' });
      }
    });
    fc.assert(property, { ...SEEDED, numRuns: 1000 });
  });
});

test("a model's condition gets Spark's quotes", () => {
  expect(inSparkSpelling(`"a""b" <> 'it''s $' -- why\nAND preço::VARCHAR>=''`)).toBe(
    "`a\"b` <> 'it\\'s \\u0024' AND `preço`::STRING>=''",
  );
  expect(meansTheSameEverywhere("a >= 1.5 AND (b IN ('x') OR NOT (c))")).toBe(true);
  expect(['log(a) > 1', 'a::INT = 1', 'a ^ 2 = 4'].filter(meansTheSameEverywhere)).toEqual([]);
});

test("a fold's rule picks exactly its rows", () => {
  const row = fc.record({ rank: fc.integer({ min: -20, max: 20 }), label: fc.nat(2) });
  const property = fc.property(fc.array(row, { minLength: 9 }), fc.boolean(), (rows, byTime) => {
    const ranks = Float64Array.from(rows, ({ rank }) => rank / 7);
    const order = {
      ranks,
      byTime,
      strata: byTime ? undefined : Float64Array.from(rows, (it) => it.label),
    };
    const all = Uint32Array.from(rows.keys());
    for (const { trainRows } of crossValidationFolds(all, order, 3)) {
      const code = rowRule(order, all, trainRows)
        .replaceAll(/double\('(.*?)'\)|(\d)D/g, '$1$2')
        .replaceAll(
          / AND | OR | = /g,
          (word) => ({ AND: '&&', OR: '||', '=': '===' })[word.trim()]!,
        );
      const picks = new Function('__rank', '__label', `return ${code}`);
      expect(all.filter((at) => picks(ranks[at], rows[at]!.label))).toEqual(trainRows);
    }
  });
  fc.assert(property, SEEDED);
});

test('counts in buckets give the exact PSI and KS', () => {
  const value = fc.oneof(
    fc.integer({ min: -3, max: 3 }),
    fc.integer().map((n) => n / 1e3),
    fc.constant(NaN),
  );
  const column = fc.array(value, { minLength: 1, size: 'medium' });
  const property = fc.property(column, column, (before, now) => {
    const expected = tallyNumbers(Float64Array.from(before));
    const buckets = bucketsAround(expected, 10);
    const counts = new Float64Array(buckets.splits.length);
    for (const each of now) {
      // Off in the last digit, as Spark may be.
      const seen = each * (1 + Number.EPSILON);
      counts[
        Number.isNaN(seen) ? counts.length - 1 : buckets.splits.findLastIndex((it) => it <= seen)
      ]!++;
    }
    const compare = numberComparer(expected, 10, 'number');
    expect(compare(tallyOf(buckets, counts))).toEqual(
      compare(tallyNumbers(Float64Array.from(now))),
    );
  });
  fc.assert(property, SEEDED);
});

describe('with no cluster', () => {
  const yaml = `name: x
tables:
  bronze.a: { sql: SELECT 1 AS id }
  silver.b: { engine: spark, sql: 'SELECT \`id\` FROM bronze.a LATERAL VIEW explode(array(1)) AS n' }
`;

  test('lineage, local tables and checking the project still work', async () => {
    vi.stubEnv('SPARK_REMOTE', '');
    const project = scratchProject({ 'medallion.yaml': yaml });
    await project.ask('tables/build', { tables: ['bronze.a'] });
    expect(await project.ask('project/lineage')).toContainEqual(
      expect.objectContaining({ id: 'silver.b', needs: ['bronze.a'], state: 'absent' }),
    );
    expect(await project.ask('project/check')).toBeNull();
    await expect(project.ask('tables/build')).rejects.toThrow(/No Spark cluster is set/);
  });

  test('a build says which one is out of reach', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    vi.stubEnv('SPARK_REMOTE', `sc://${address}/;token=SECRET`);
    await expect(
      scratchProject({ 'medallion.yaml': yaml }).ask('tables/build'),
    ).rejects.toMatchObject({
      reason: 'connection',
      message: `Spark at ${address} cannot be reached: nothing is listening there. Start Spark Connect, or correct SPARK_REMOTE.`,
    });
  });

  test.each([
    ['tables: { gold.a: { delta: x, engine: spark } }', /nothing builds it/],
    [
      'tables: {}\nmodels: { m: { table: gold.a, task: regression, target: y, learners: { f: { use: "spark:random_forest", max_leaves: 8 } } } }',
      /max_leaves/,
    ],
  ])('%s is refused', (settings, message) => {
    expect(() => openProject({ 'medallion.yaml': `name: x\n${settings}` })).toThrow(message);
  });
});
