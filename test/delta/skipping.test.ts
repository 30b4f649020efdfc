import fc from 'fast-check';
import { expect, it } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { scanSql } from '../../src/lakehouse/delta/scan.ts';
import { filesThatMayMatch, type ColumnPredicate } from '../../src/lakehouse/delta/skipping.ts';
import { commitWrite, stageFiles } from '../../src/lakehouse/delta/write.ts';
import {
  add,
  append,
  field,
  foreignTable,
  metaData,
  newTable,
  protocol,
  session,
} from './support.ts';

const LONG = 'x'.repeat(32);
const TIMES = [
  '1969-12-31 23:59:59.9995',
  '2020-01-01',
  '2020-01-01 00:00:00.0004',
  '2020-01-01 00:00:00.001',
  '2020-01-01 02:00:00+03',
  '9999-12-31 23:59:59.999999',
];

/** Values that sit close together where rounding or truncation could confuse them. */
const VALUES: Record<string, string[]> = {
  BIGINT: [
    '-1',
    '0',
    '1',
    '1.5',
    '2',
    '9007199254740992',
    '9007199254740993',
    '9223372036854775807',
  ],
  FLOAT: ['-inf', '-0.0', '0', '1e-45', '1.1', '1.1000001', '16777217', 'inf', 'nan'],
  DOUBLE: ['-inf', '-1e308', '0', '0.3', '0.30000000000000004', '5', 'inf', 'nan'],
  'DECIMAL(38,2)': [
    '-0.01',
    '0',
    '1.004',
    '1.005',
    '1.01',
    '123456789012345678901234.56',
    '123456789012345678901234.57',
  ],
  VARCHAR: [
    'A',
    'a',
    'é',
    '\uFFFD',
    '😀',
    LONG,
    `${LONG}a`,
    `${LONG}😀`,
    `${LONG}\u{10FFFF}z`,
    'y'.repeat(300),
    'é'.repeat(300),
  ],
  DATE: ['0001-01-01', '1969-12-31', '2020-01-01', '2020-01-01 10:00', '2020-01-02', '9999-12-31'],
  TIMESTAMP: TIMES,
  TIMESTAMPTZ: TIMES,
  BOOLEAN: ['true', 'false'],
};
const OPERATORS = ['=', '<', '<=', '>', '>=', 'is null', 'is not null'] as const;

it.each(Object.entries(VALUES))('never loses a row of %s', async (type, values) => {
  const literal = (value: string | null) =>
    `${value === null ? 'NULL' : quoteText(value)}::${type}`;
  const contents = fc.sample(
    fc.array(fc.constantFrom(null, ...values), { minLength: 1, maxLength: 3 }),
    { seed: 7, numRuns: 10 },
  );
  const table = newTable();
  const staged = [];
  for (const content of contents) {
    const rows = content.map((value) => `(${literal(value)}, ${literal(content[0]!)})`);
    staged.push(
      await stageFiles(session, table, `FROM (VALUES ${rows.join()}) t(x, p)`, {
        partitionBy: ['p'],
      }),
    );
  }
  await commitWrite(session, table, staged, { mode: 'append' });
  const snapshot = await table.snapshot(session);

  const predicates = ['x', 'p'].flatMap((column) =>
    OPERATORS.flatMap((op) =>
      (op.startsWith('is') ? [[]] : values.map((value) => [value])).map((values) => ({
        column,
        op,
        values,
      })),
    ),
  );
  const matches = predicates.map(
    ({ column, op, values }) => `${column} ${op} ${values.map(quoteText).join()}`,
  );
  const rows = await session.rows<{ file: number; met: boolean[] }>(
    `SELECT __file::INT AS file, [${matches.join()}] AS met FROM (${await scanSql(session, snapshot, { positions: true })})`,
  );
  let skipped = 0;
  predicates.forEach((predicate, index) => {
    const kept = filesThatMayMatch(snapshot, snapshot.files, [predicate]);
    skipped += snapshot.files.length - kept.length;
    const lost = rows.filter(
      ({ file, met }) => met[index] && !kept.includes(snapshot.files[file]!),
    );
    expect(lost.length, matches[index]).toBe(0);
  });
  expect(skipped).toBeGreaterThan(predicates.length);
});

it('reads only the files that can match', async () => {
  const table = newTable();
  for (const start of [0, 10, 20]) {
    await append(
      table,
      `SELECT range AS id, range % 2 = 0 AS even FROM range(${start}, ${start + 10})`,
      { partitionBy: ['even'] },
    );
  }
  const read = async (...skip: ColumnPredicate[]) =>
    (await session.rows(await scanSql(session, await table.snapshot(session), { skip }))).map(
      ({ id }) => Number(id),
    );
  expect(
    await read(
      { column: 'ID', op: '>', values: [19] },
      { column: 'even', op: '=', values: [true] },
    ),
  ).toEqual([20, 22, 24, 26, 28]);
  expect(await read({ column: 'id', op: 'in', values: [0n, 99] })).toEqual([0, 2, 4, 6, 8]);
  expect(await read({ column: 'id', op: '<', values: [0.5] })).toEqual([0, 2, 4, 6, 8]);
  expect(await read({ column: 'id', op: 'is null', values: [] })).toEqual([]);
  expect(await read({ column: 'id', op: '=', values: ['seven'] })).toHaveLength(30);
});

it.each<[string, unknown, ColumnPredicate['op'], string | number]>([
  ['timestamp', '2020-01-01T00:00:00.000-03:00', '>', '2020-01-01 03:00:00.0005'],
  ['string', 'abc', '=', 'abcdef'],
  ['string', 'abc\uFFFD', '>=', 'abc😀'],
  ['double', 5, '>', 9],
])("allows for other writers' loose %s maximum %j", async (type, max, op, value) => {
  const stats = JSON.stringify({ numRecords: 1, maxValues: { x: max } });
  const table = await foreignTable([
    [
      protocol(),
      metaData([field('x', type)]),
      add('a', { stats }),
      add('b', { stats: '{"x":NaN}' }),
    ],
  ]);
  const snapshot = await table.snapshot(session);
  expect(
    filesThatMayMatch(snapshot, snapshot.files, [{ column: 'x', op, values: [value] }]),
  ).toHaveLength(2);
});
