import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { compactTable } from '../../src/lakehouse/delta/compact.ts';
import { restoreTable } from '../../src/lakehouse/delta/restore.ts';
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { vacuumTable } from '../../src/lakehouse/delta/vacuum.ts';
import { writeTable } from '../../src/lakehouse/delta/write.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { append, differences, idsOf, logFile, overwrite, relationOf, session } from './support.ts';

/** An expression, and what must be read back where that is not the same. */
const EVERY_TYPE: [written: string, read?: string][] = [
  ['true'],
  ['(-128)::TINYINT'],
  ['32767::SMALLINT'],
  ['2147483647'],
  ['1708480568831982966'],
  ['255::UTINYINT'],
  ['65535::USMALLINT'],
  ['4294967295::UINTEGER'],
  ['18446744073709551615::UBIGINT'],
  ['9007199254740993::HUGEINT'],
  [
    '340282366920938463463374607431768211455::UHUGEINT',
    `'340282366920938463463374607431768211455'`,
  ],
  [`'${'9'.repeat(50)}'::BIGNUM`, `'${'9'.repeat(50)}'`],
  ['1.1::FLOAT'],
  ['0.1::DOUBLE + 0.2'],
  [`'nan'::DOUBLE`],
  [`'-inf'::FLOAT`],
  ['1e300'],
  ['0.05::DECIMAL(2,2)'],
  ['-12345.678::DECIMAL(18,3)'],
  [`'1234567890123456789012345678.0123456789'::DECIMAL(38,10)`],
  [`'ação 😀 "x" \\'`],
  [`''`],
  [`repeat('é', 40)`],
  [`repeat('z', 500)`],
  [String.raw`'\x00\xFF'::BLOB`],
  [`DATE '0001-01-01'`],
  [`DATE '9999-12-31'`],
  [`TIMESTAMP '1969-12-31 23:59:59.999999'`],
  [`TIMESTAMPTZ '2018-11-04 00:30:00.000001-03'`],
  [`TIMESTAMP_S '2020-01-01 01:02:03'`],
  [`TIMESTAMP_MS '2020-01-01 01:02:03.004'`],
  [`TIMESTAMP_NS '2020-01-01 01:02:03.004005'`],
  [`TIME '12:34:56.7'`, `'12:34:56.7'`],
  [`TIMETZ '12:00:00+02'`, `'12:00:00+02'`],
  ['INTERVAL 90 MINUTE', `'01:30:00'`],
  [`UUID 'd2c639aa-8816-431a-aaf6-d3fe2512ff61'`, `'d2c639aa-8816-431a-aaf6-d3fe2512ff61'`],
  [`'b'::ENUM('a', 'b')`, `'b'`],
  [`'101'::BIT`, `'101'`],
  [`'{"a":1}'::JSON`, `'{"a":1}'`],
  [`{a: 1}::VARIANT`, `'{"a":1}'`],
  ['union_value(n := 2)', `'2'`],
  ['NULL'],
  ['[1, NULL]'],
  ['[1, 2]::INT[2]', '[1, 2]'],
  ['[[1::UTINYINT], []]'],
  [`map {'k': [1.5]}`],
  [`{'a b': {'é': TIMESTAMP '2020-01-01'}, n: NULL::INT}`],
];

const ODD_PARTITIONS = [
  [
    'VARCHAR',
    'a/b',
    'a b',
    '%20',
    'x=y',
    'São Paulo',
    'são paulo',
    'NULL',
    '..',
    `"'\\:*?`,
    'l\n2',
    'z'.repeat(300),
  ],
  ['BIGINT', '-9223372036854775808', '0'],
  ['DOUBLE', '0.1', '1e21', '-1e-7', 'inf'],
  ['DECIMAL(5,2)', '0.5', '100'],
  ['BOOLEAN', 'true', 'false'],
  ['DATE', '0001-01-01', '2020-02-29'],
  ['TIMESTAMP', '2020-01-01 00:00:00', '1969-12-31 23:59:59.000001'],
  ['TIMESTAMPTZ', '2020-01-01 00:00:00-03', '2020-01-01 00:00:00.5'],
];

const newTable = () => new DeltaTable(path.join(scratchFolder(), 'table'));

/** delta-rs reads each table and appends a copy of its rows; both sides must see what is expected. */
async function expectRoundTrips(cases: { table: DeltaTable; expected: string }[]) {
  const exported = (table: DeltaTable, engine: string) => `${table.folder}-${engine}.parquet`;
  const engines = ['pyarrow', 'datafusion'];
  for (const { table, expected } of cases) {
    expect(await differences(await relationOf(table), expected)).toEqual([]);
  }
  await askPeer(
    'delta_rs.py',
    cases.flatMap(({ table }) => [
      ...engines.map((engine) => ({
        do: 'export',
        table: table.folder,
        engine,
        to: exported(table, engine),
      })),
      { do: 'append itself', table: table.folder },
    ]),
  );
  for (const { table, expected } of cases) {
    for (const engine of engines) {
      expect(await differences(`FROM ${quoteText(exported(table, engine))}`, expected)).toEqual([]);
    }
    expect(
      await differences(await relationOf(table), `FROM (${expected}) UNION ALL FROM (${expected})`),
    ).toEqual([]);
  }
}

describeWith([PYTHON], 'delta-rs', () => {
  it('reads every type under awkward names, and appends to it', async () => {
    const select = (expressions: string[]) => {
      const named = expressions.map((sql, index) => `${sql} AS "Preço ${index} (R$), a.b;{}=""%"`);
      return `SELECT ${named.join(', ')} UNION ALL SELECT ${expressions.map(() => 'NULL').join()}`;
    };
    const table = newTable();
    await append(table, select(EVERY_TYPE.map(([written]) => written)), {
      properties: { 'delta.dataSkippingNumIndexedCols': '-1' },
    });
    await expectRoundTrips([
      { table, expected: select(EVERY_TYPE.map(([written, read]) => read ?? written)) },
    ]);
  });

  it('reads odd partition values, and appends to them', async () => {
    const cases = [];
    for (const [type, ...values] of ODD_PARTITIONS) {
      const rows = [...values.map(quoteText), 'NULL'].map(
        (value, id) => `(${value}::${type}, ${id})`,
      );
      const expected = `FROM (VALUES ${rows.join()}) t("mês ano", id)`;
      const table = newTable();
      await append(table, expected, { partitionBy: ['mês ano'] });
      // Its own writer cannot make a folder with so long a name.
      if (type === 'VARCHAR')
        await overwrite(table, `${expected} WHERE length("mês ano") < 99 OR "mês ano" IS NULL`, {
          partitionBy: ['mês ano'],
        });
      cases.push({ table, expected: await relationOf(table) });
      expect(await differences(await relationOf(table, { version: 0 }), expected)).toEqual([]);
    }
    await expectRoundTrips(cases);
  });

  it('writes bounds without NaN, which mislead neither filters nor extremes', async () => {
    const floats = `FROM (VALUES (1, 1.5::DOUBLE), (2, 'nan'), (3, '-0.0')) t(id, x)
      SELECT id, x, x::FLOAT AS f, id / 2 AS plain`;
    const cases = [floats, `SELECT *, {x: x} AS s FROM (${floats})`].map((sql) => ({
      sql,
      table: newTable(),
    }));
    for (const { sql, table } of cases)
      await session.run(`COPY (${sql}) TO ${quoteText(`${table.folder}.parquet`)}`);
    await askPeer(
      'delta_rs.py',
      cases.map(({ table }) => ({
        do: 'create',
        table: table.folder,
        from: `${table.folder}.parquet`,
      })),
    );

    for (const { sql, table } of cases) {
      const relation = await relationOf(table);
      expect(await session.columns(relation)).toEqual(await session.columns(sql));
      const nested = sql === floats ? [] : ['s.x'];
      const questions = ['x', 'f', 'plain', ...nested].flatMap((column) => [
        `SELECT min(${column}), max(${column}) FROM t`,
        `SELECT id FROM t WHERE ${column} > 9`,
        `SELECT id FROM t ORDER BY ${column} DESC LIMIT 1`,
      ]);
      for (const question of questions) {
        const answer = (from: string) => session.rows(`WITH t AS (${from}) ${question}`);
        expect(await answer(relation), question).toEqual(await answer(sql));
      }
    }
  });

  it('follows a table through its whole life, from our checkpoint alone', async () => {
    const table = newTable();
    const rows = (from: number, extra = '') =>
      `SELECT range AS id, range % 2 AS p ${extra} FROM range(${from}, ${from + 4})`;
    await append(table, rows(0), { partitionBy: ['p'], description: 'Vendas' });
    await append(table, rows(4, `, TIMESTAMP '2020-01-01 00:00:00.0005' AS seen`));
    await overwrite(table, 'SELECT 1 AS other WHERE false');
    await restoreTable(session, table, 1);
    await writeTable(session, table, 'SELECT 9 AS id, 1 AS p', { mode: 'replace-partitions' });
    for (let step = 1; step <= 5; step++) await append(table, rows(10 * step));
    expect((await compactTable(session, table)).version).toBe(10);
    await vacuumTable(session, table, { retainHours: 0 });

    const query = (sql: string, version?: number) => ({
      do: 'query',
      table: table.folder,
      sql,
      version,
    });
    expect(await askPeer('delta_rs.py', [query('SELECT other FROM t', 2)])).toEqual([[]]);
    for (let version = 0; version < 10; version++)
      rmSync(path.join(table.folder, logFile(version)));
    const ids = (await idsOf(table)).sort((a, b) => a - b);
    expect(ids).toHaveLength(25);
    expect(
      await askPeer('delta_rs.py', [
        query('SELECT id FROM t ORDER BY id'),
        query(`SELECT id FROM t WHERE seen > '2020-01-01T00:00:00.0004' ORDER BY id`),
        { do: 'delete', table: table.folder, where: 'id >= 10' },
        { do: 'checkpoint', table: table.folder },
      ]),
    ).toEqual([ids.map((id) => ({ id })), [{ id: 4 }, { id: 6 }], 11, 11]);

    rmSync(path.join(table.folder, logFile(10, 'checkpoint.parquet')));
    await append(table, 'SELECT 99 AS id, 0 AS p');
    expect((await idsOf(table)).sort()).toEqual([0, 2, 4, 6, 9, 99]);
    expect(await table.history(2)).toMatchObject([
      { version: 12 },
      { operation: 'DELETE', rows_added: 5, rows_removed: 25 },
    ]);
  });
});
