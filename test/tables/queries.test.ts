import { readdirSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { queryRows } from '../../src/lakehouse/query/rows.ts';
import { failureOf, scratchLakehouse } from './lakehouses.ts';

const lake = scratchLakehouse();

beforeAll(async () => {
  await lake.put('silver.loans', `FROM (VALUES (1, 'a', 10)) t(id, grade, amount)`);
  await sleep(5);
  await lake.put('silver.loans', `FROM (VALUES (1, 'a', 11), (2, 'b', 20)) t(id, grade, amount)`);
  await lake.put('bronze.loans', `FROM (VALUES (2), (3)) t(id)`);
  await lake.put('silver.book.payments', `SELECT 2 AS id, {'día': 5} AS detail`);
});

describe('naming tables', () => {
  test.each([
    ['SELECT sum(amount) FROM SILVER.Loans', [[31]]],
    ['SELECT max("silver"."loans".id), min(loans.id) FROM "silver" . /* x */ "loans"', [[2, 1]]],
    ["SELECT 'ação 😀', loans.* FROM silver.loans WHERE id = 1", [['ação 😀', 1, 'a', 11]]],
    [
      'SELECT silver.book.payments.detail.día, book.payments.id FROM silver.book.payments',
      [[5, 2]],
    ],
    ['SELECT id FROM bronze.loans JOIN silver.loans USING (id)', [[2]]],
    [
      'SELECT bronze.loans.id FROM bronze.loans, silver.loans WHERE silver.loans.id = 1 ORDER BY 1',
      [[2], [3]],
    ],
    [
      'SELECT id FROM silver.loans WHERE EXISTS (FROM bronze.loans WHERE bronze.loans.id = silver.loans.id)',
      [[2]],
    ],
    [
      'WITH a AS (SELECT max(loans.id) m FROM bronze.loans) SELECT m + loans.id FROM a, silver.loans ORDER BY 1',
      [[4], [5]],
    ],
    ['WITH loans AS (FROM silver.loans WHERE id = 2) SELECT loans.amount FROM loans', [[20]]],
    [
      'WITH RECURSIVE n(i) AS (SELECT min(id) FROM silver.loans UNION ALL SELECT i + 1 FROM n WHERE i < 2) FROM n',
      [[1], [2]],
    ],
    ['SELECT l.id FROM l: bronze.loans WHERE id NOT IN (SELECT id FROM silver.loans)', [[3]]],
    ['TABLE bronze.loans', [[2], [3]]],
    [
      'SELECT id FROM bronze.loans ORDER BY id DESC; -- done; really\n ; /* a /* b */ ; */',
      [[3], [2]],
    ],
    ['\ufeffSELECT\u00a0count(*)\u00a0FROM\u00a0bronze.loans', [[2]]],
    [
      'PIVOT silver.loans ON grade USING sum(amount) GROUP BY id ORDER BY id',
      [
        [1, 11, null],
        [2, null, 20],
      ],
    ],
    [
      'WITH p AS (PIVOT silver.loans ON grade USING sum(amount) GROUP BY id) SELECT b FROM p JOIN bronze.loans USING (id)',
      [[20]],
    ],
    [
      'PIVOT (SELECT grade FROM silver.loans) ON grade IN (SELECT min(grade) FROM silver.loans)',
      [[1]],
    ],
    [
      "SELECT b FROM silver.loans PIVOT (sum(amount) FOR grade IN ('a', 'b')) ORDER BY id",
      [[null], [20]],
    ],
    [
      'UNPIVOT bronze.loans ON id',
      [
        ['id', 2],
        ['id', 3],
      ],
    ],
    ['DESCRIBE bronze.loans', [['id', 'INTEGER', 'YES', null, null, null]]],
    ["SELECT max FROM (SUMMARIZE silver.loans) WHERE column_name = 'amount'", [['20']]],
  ])('%s', async (query, expected) => {
    expect(await lake.values(query)).toEqual(expected);
  });

  test('columns of one name are all kept', async () => {
    expect(await lake.rows('SELECT 1 AS a, 2 AS a')).toEqual([{ a: 1, a_1: 2 }]);
  });
});

describe('time travel', () => {
  test('reads several versions of one table in one query', async () => {
    const query = `SELECT now.amount - old.amount FROM silver.loans AS now
      JOIN silver.loans version /* v */ as of 0 old USING (id)`;
    expect(await lake.values(query)).toEqual([[1]]);
  });

  test('goes by timestamp, in any zone', async () => {
    const first = (await lake.lakehouse.table('silver.loans').history()).at(-1)!.timestamp;
    const inSaoPaulo = new Date(Date.parse(first) - 3 * 3600_000).toISOString().replace('Z', '-03');
    for (const time of [first, inSaoPaulo]) {
      const query = `SELECT amount FROM silver.loans TIMESTAMP AS OF '${time}'`;
      expect(await lake.values(query)).toEqual([[10]]);
    }
  });

  test('leaves strings, names and comments alone', async () => {
    const pieces = [
      "'",
      '"',
      ';',
      '--',
      '/*',
      '*/',
      '$$',
      '\\',
      '\n',
      'é',
      '😀',
      ' silver.x VERSION AS OF 9 ',
    ];
    const texts = fc.array(fc.constantFrom(...pieces), { minLength: 1 }).map((all) => all.join(''));
    const property = fc.asyncProperty(texts, async (text) => {
      const escaped = text.replaceAll(/['\\]/g, '\\$&');
      const query = `SELECT '${text.replaceAll("'", "''")}' AS "${text.replaceAll('"', '""')}",
        $q$${text}$q$ AS b, E'${escaped}' AS c, amount -- ${text.replaceAll('\n', '')}
        FROM silver.loans VERSION AS OF 0`;
      expect(await lake.rows(query)).toEqual([{ [text]: text, b: text, c: text, amount: 10 }]);
    });
    await fc.assert(property, { seed: 4, numRuns: 25 });
  });
});

describe('mistakes', () => {
  test.each([
    [
      "SELECT 'ação 😀', amont FROM silver.loans",
      'Line 1, column 19: There is no column "amont". Did you mean "amount"?',
    ],
    ["SELECT 'ação 😀' FORM silver.loans", 'Line 1, column 23: Syntax error at or near "silver".'],
    [
      'FROM silver.loans VERSION AS OF 0\nWHERE loans.amont > 1',
      'Line 2, column 7: "loans" has no column "amont".',
    ],
    [
      'FROM silver.loans JOIN bronze.loans USING (grade)',
      'Line 1, column 44: Column "grade" does not exist on right side of join.',
    ],
    [
      'SELECT id + grade FROM silver.loans',
      "Line 1, column 11: No function matches the given name and argument types '+(INTEGER, VARCHAR)'. You might need to add explicit type casts.",
    ],
    [
      'SELECT grade::INT FROM silver.loans',
      "Line 1, column 13: Could not convert string 'a' to INT32",
    ],
    [
      '/* é */ FROM silver.lons',
      'Line 1, column 14: There is no table "silver.lons". Did you mean "silver.loans"?',
    ],
    ['FROM payments', 'Did you mean "silver.book.payments"?'],
    [
      'FROM silver.loans l VERSION AS OF 0',
      "Line 1, column 21: AS OF goes straight after a table's name",
    ],
    ['FROM silver.loans VERSION AS OF -1', 'VERSION AS OF takes a plain value'],
    ["FROM silver.loans TIMESTAMP AS OF 'ontem'", '"ontem" is not a timestamp'],
    ['FROM silver.loans VERSION AS OF 7', /Line 1, column 6: .*7/],
    ['FROM silver.loans AT (VERSION => 0)', 'write silver.loans VERSION AS OF 3'],
    ['SELECT 1 /* open', 'Unterminated /* comment'],
    [' ; -- nothing', 'The query is empty.'],
    ['SELECT 1\0 FROM x', 'NUL'],
    ['SHOW TABLES', 'medallion tables'],
    ['SELECT ?', 'parameters'],
  ])('%j', async (query, message) => {
    const error = await failureOf(lake.rows(query));
    expect(error.message).toMatch(message);
    expect(error.message).not.toMatch(/\n|read_parquet|#\d|\bc\d\b/);
  });

  test('a failure far into a result is not taken for its end', async () => {
    const query = `SELECT if(i = 900000, 'x', '1')::INT FROM range(1000000) t(i)`;
    const drain = async () => {
      for await (const batch of queryRows(lake.lakehouse, `FROM (${query}) t(n) WHERE n IS NULL`))
        void batch;
    };
    expect((await failureOf(drain())).message).toContain("Could not convert string 'x'");
  });

  test('a signal stops a long query', async () => {
    const query = 'SELECT sum(hash(i)) FROM range(1000000000000) t(i)';
    const batches = queryRows(lake.lakehouse, query, { signal: AbortSignal.timeout(100) });
    await expect(Array.fromAsync(batches)).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});

describe('file skipping', () => {
  const ROWS = `SELECT i, i // 3 AS part, nullif(i % 4, 0) AS n, 'k' || i AS s, i / 2 AS x,
    DATE '2024-01-01' + i::INT AS day, day + INTERVAL 12 HOUR AS at_noon FROM range(12) t(i)`;
  beforeAll(() => lake.put('gold.parts', ROWS, { partitionBy: ['part'] }));

  test('never opens a file that the filters rule out', async () => {
    await lake.put('gold.gappy', 'SELECT i, i AS j FROM range(2) t(i)');
    const [file] = readdirSync(lake.path('lakehouse/gold/gappy')).filter((f) =>
      f.endsWith('.parquet'),
    );
    await lake.put('gold.gappy', 'SELECT i, i AS j FROM range(5, 7) t(i)', { mode: 'append' });
    rmSync(lake.path('lakehouse/gold/gappy', file!));

    for (const filter of ['i = 6', '5.5 < g.i', 'i IN (6, 9) AND true', 'j BETWEEN 6 AND 8']) {
      expect(await lake.values(`SELECT i FROM gold.gappy g WHERE ${filter}`)).toEqual([[6]]);
    }
    expect((await failureOf(lake.rows('FROM gold.gappy WHERE i = 6 OR j = 1'))).reason).toBe(
      'data',
    );
  });

  test('never changes an answer', async () => {
    const comparison = fc.tuple(
      fc.constantFrom('a.', 'b.'),
      fc.constantFrom(
        ...[
          'part = 1',
          'i < 2.5',
          'i >= 8.99999999999999999999',
          "i = '4'",
          'n IS NULL',
          'i IS NULL',
        ],
        ...[
          'x BETWEEN 1 AND 2',
          "s > 'k5'",
          'i IN (1, NULL, 7)',
          'i NOT IN (1)',
          'i NOT BETWEEN 2 AND 9',
        ],
        ...[
          "day >= '2024-01-06 10:00'",
          "day < TIMESTAMP '2024-01-04 01:00:00'",
          "at_noon > DATE '2024-01-03 23:00'",
        ],
      ),
    );
    const join = fc.constantFrom(
      'JOIN',
      'LEFT JOIN',
      'RIGHT JOIN',
      'FULL JOIN',
      'ASOF JOIN',
      'ASOF LEFT JOIN',
    );
    const property = fc.asyncProperty(
      join,
      comparison,
      comparison,
      fc.constantFrom('AND', 'OR'),
      async (kind, one, two, both) => {
        const on = kind.startsWith('ASOF') ? 'a.i >= b.i + 2' : 'a.i = b.i + 2';
        const query = (
          table: string,
        ) => `SELECT a.i, b.i FROM ${table} a ${kind} ${table} b ON ${on}
        WHERE ${one.join('')} ${both} ${two.join('')} ORDER BY ALL`;
        expect(await lake.values(query('gold.parts'))).toEqual(
          await lake.values(query(`(${ROWS})`)),
        );
      },
    );
    await fc.assert(property, { seed: 11, numRuns: 30 });
  });
});

test('values are JSON that loses nothing', async () => {
  const cases = {
    '9007199254740991': 9007199254740991,
    '1708480568831982966': '1708480568831982966',
    '-9007199254740993': '-9007199254740993',
    'sum(2)': 2,
    '-0.50::DECIMAL(9, 2)': '-0.50',
    '0.1::FLOAT': 0.1,
    "'nan'::DOUBLE": 'NaN',
    '-1e999': '-Infinity',
    "''": '',
    'NULL::VARCHAR': null,
    "DATE '0001-01-01'": '0001-01-01',
    "DATE '12345-06-07'": '+012345-06-07',
    "'infinity'::DATE": 'Infinity',
    "'-infinity'::TIMESTAMP": '-Infinity',
    "TIMESTAMP '1969-12-31 23:59:59.999999'": '1969-12-31T23:59:59.999999',
    "TIMESTAMPTZ '2024-03-01 09:00:00.5-03'": '2024-03-01T12:00:00.500Z',
    "TIMESTAMP_NS '2024-03-01 00:00:00.000000001'": '2024-03-01T00:00:00.000000001',
    "TIME '10:20:30'": '10:20:30',
    "INTERVAL '1 month 2 days 90 seconds'": 'P1M2DT90S',
    "'ab'::BLOB": 'YWI=',
    "[{'a': 1.5, 'b': MAP {2: [DATE '2024-01-02']}}]": [{ a: '1.5', b: { 2: ['2024-01-02'] } }],
  };
  const [values] = await lake.values(
    `SELECT ${Object.keys(cases).map((sql, i) => `${sql} AS c${i}`)}`,
  );
  expect(values).toEqual(Object.values(cases));
});

test('extremes of doubles are right, with and without a NaN among them', async () => {
  await lake.put('gold.plain', 'FROM (VALUES (1.5::DOUBLE), (2), (NULL)) t(x)');
  await lake.put('gold.nan', "FROM (VALUES (1.5::DOUBLE), ('nan')) t(x)");
  expect(await lake.values('SELECT min(x), max(x) FROM gold.plain')).toEqual([[1.5, 2]]);
  expect(await lake.values('SELECT min(x), max(x) FROM gold.nan')).toEqual([[1.5, 'NaN']]);
  expect(await lake.values('FROM gold.nan WHERE x > 9')).toEqual([['NaN']]);
});
