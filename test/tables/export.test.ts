import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { read } from '@e965/xlsx';
import { beforeAll, expect, test } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { silentTask } from '../../src/core/task.ts';
import { exportQuery } from '../../src/lakehouse/export/export-query.ts';
import { failureOf, scratchLakehouse } from './lakehouses.ts';

const lake = scratchLakehouse({ 'gold.unbuilt': { sql: 'SELECT 1' } }, { 'kept/old.csv': 'old' });
const save = (what: any, file: string) =>
  exportQuery(lake.lakehouse, what, lake.path(file), silentTask());

beforeAll(() => lake.put('gold.t', 'FROM range(5) t(i)'));

test('CSV keeps formulas inert, numbers plain, and null apart from empty', async () => {
  await save(
    `SELECT '=1+1' AS "@a", ' +x' b, '-2+3' c, '-2.5' d, -7 e, '' f, NULL g, 'São, SP' h`,
    'out/a.CSV',
  );
  expect(readFileSync(lake.path('out/a.CSV'), 'utf8')).toBe(
    `'@a,b,c,d,e,f,g,h\n'=1+1,' +x,'-2+3,-2.5,-7,"",,"São, SP"\n`,
  );
});

test('Parquet keeps every digit of a sum', async () => {
  await save('SELECT sum(9007199254740993) AS total, [total] AS nested', 'a.parquet');
  using session = await lake.lakehouse.session();
  const file = quoteText(lake.path('a.parquet'));
  expect(await session.cells(`SELECT COLUMNS(*)::VARCHAR FROM ${file}`)).toEqual([
    ['9007199254740993'],
    ['[9007199254740993]'],
  ]);
});

test('a workbook has typed cells and no formulas', async () => {
  await save(
    `SELECT '=1+1', -1.50, 1708480568831982966, '007', true, DATE '2024-03-01', TIMESTAMP '2024-03-01 12:00:00',
      DATE '1899-01-01', 'nan'::DOUBLE, 1 / 3, [1], '_x0041_', NULL`,
    'a.xlsx',
  );
  const [, cells] = read(readFileSync(lake.path('a.xlsx')), { dense: true }).Sheets.Rows!['!data']!;
  expect(cells!.map(({ v }) => v)).toEqual([
    '=1+1',
    -1.5,
    '1708480568831982966',
    '007',
    true,
    45352,
    45352.5,
    '1899-01-01',
    'NaN',
    1 / 3,
    '[1]',
    '_x0041_',
  ]);
  expect(cells!.filter(({ f }) => f)).toEqual([]);
});

test('a grid exports all that it selects', async () => {
  const view = {
    sort: [{ column: 'i', descending: true }],
    filters: [{ column: 'i', op: '>', value: '2' }],
  };
  for (const source of [{ table: 'gold.t' }, { query: 'FROM gold.t', execution: '' }]) {
    expect(await save({ source, ...view }, 'grid.csv')).toEqual({ rows: 2 });
    expect(readFileSync(lake.path('grid.csv'), 'utf8')).toBe('i\n4\n3\n');
  }
});

test('a PIVOT exports', async () => {
  await save('PIVOT (FROM gold.t WHERE i < 2) ON i', 'pivot.csv');
  expect(readFileSync(lake.path('pivot.csv'), 'utf8')).toBe('0,1\n1,1\n');
});

test.each([
  ["SELECT if(i = 300000, 'x', '1')::INT FROM range(400000) t(i)", 'old.csv', 'Could not convert'],
  ['DROP TABLE gold.t', 'old.csv', 'Only a query'],
  ['FROM range(1048576)', 'a.xlsx', '1048575 rows'],
  ['SELECT i, i, i, i, i, i FROM range(900000) t(i)', 'a.xlsx', '5000000 cells'],
  ["SELECT repeat('x', 32768)", 'a.xlsx', '32767 characters'],
  ['SELECT 1', 'a.json', '.parquet, .csv or .xlsx'],
])('a failed export leaves nothing behind: %s', async (query, file, message) => {
  expect((await failureOf(save(query, `kept/${file}`))).message).toContain(message);
  expect(readdirSync(lake.path('kept'))).toEqual(['old.csv']);
  expect(readFileSync(lake.path('kept/old.csv'), 'utf8')).toBe('old');
});

test("never writes into a table's folder", async () => {
  symlinkSync(lake.path('lakehouse/gold/t/_delta_log'), lake.path('link'), 'junction');
  for (const folder of [
    'lakehouse/gold/t',
    'lakehouse/gold/t/new',
    'lakehouse/gold/unbuilt',
    'link',
  ]) {
    expect((await failureOf(save('SELECT 1', `${folder}/a.parquet`))).message).toContain(
      'folder of a table',
    );
  }
});
