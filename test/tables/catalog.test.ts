import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { loadProject } from '../../src/project/load.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { failureOf, scratchLakehouse } from './lakehouses.ts';

test('lists declared, discovered, external and broken tables', async () => {
  const other = scratchLakehouse();
  await other.put('gold.crm', 'FROM range(3) t(id)');
  const lake = scratchLakehouse({
    'gold.waiting': { sql: 'SELECT 1', description: 'Not built.' },
    'silver.crm': { delta: other.path('lakehouse/gold/crm') },
    'silver.gone': { delta: 'nowhere' },
  });
  await lake.put('silver.book.Payments', 'SELECT 1.5 AS paid');
  symlinkSync(other.path('lakehouse/gold/crm'), lake.path('lakehouse/silver/linked'), 'junction');
  writeFiles(lake.path('lakehouse/bronze'), {
    'broken/_delta_log/00000000000000000000.json': '{"cut sh',
    'not_a_table/notes.txt': '',
  });

  expect(await lake.lakehouse.list()).toMatchObject([
    { name: 'bronze.broken', version: null, error: expect.stringContaining('broken') },
    { name: 'silver.book.Payments', rows: 1, columns: [{ name: 'paid', type: 'DECIMAL(2,1)' }] },
    { name: 'silver.crm', version: 0, rows: 3 },
    { name: 'silver.gone', error: expect.stringContaining('no Delta table is there') },
    { name: 'silver.linked', rows: 3 },
    { name: 'gold.waiting', version: null, description: 'Not built.' },
  ]);
  expect(lake.lakehouse.table('SILVER.BOOK.payments').folder).toBe(
    lake.path('lakehouse/silver/book/Payments'),
  );
  expect(await lake.values('SELECT count(*) FROM silver.crm, silver.linked')).toEqual([[9]]);
  expect((await failureOf(lake.rows('FROM gold.waiting'))).message).toContain('not built yet');
  expect(() => lake.lakehouse.writableTable('silver.CRM')).toThrow('never writes');
});

test('refuses to write where a table would spoil another', async () => {
  const lake = scratchLakehouse();
  await lake.put('silver.book.payments', 'SELECT 1 AS id');
  await lake.put('silver.loans', 'SELECT 1 AS id');
  expect(() => lake.lakehouse.writableTable('silver.book')).toThrow('share a folder');
  expect(() => lake.lakehouse.writableTable('silver.loans.old')).toThrow('share a folder');
  expect(() => lake.lakehouse.writableTable('silver.x__dropped')).toThrow('dropped rows');
});

test('notices a table that was replaced from outside', async () => {
  const [lake, other] = [scratchLakehouse(), scratchLakehouse()];
  await lake.put('gold.t', 'SELECT 1 AS n');
  await other.put('gold.t', "SELECT 'two' AS word");
  expect(await lake.rows('FROM gold.t')).toEqual([{ n: 1 }]);
  rmSync(lake.path('lakehouse'), { recursive: true });
  cpSync(other.path('lakehouse'), lake.path('lakehouse'), { recursive: true });
  expect(await lake.rows('FROM gold.t')).toEqual([{ word: 'two' }]);
});

test('works in a folder whose name looks like a glob', async () => {
  const lake = scratchLakehouse({ 'bronze.t': { sql: "FROM 'a.csv'" } }, { 'a.csv': 'n\n1\n' });
  const odd = path.join(scratchFolder(), "it's [1]");
  cpSync(lake.path(), odd, { recursive: true });
  lake.lakehouse.project = loadProject(odd);
  await lake.build('bronze.t');
  expect(await lake.values('FROM "bronze.t"')).toEqual([[1]]);
});

test('reads the borrowed files of a shallow clone only once it is declared', async () => {
  const [lake, other] = [scratchLakehouse(), scratchLakehouse()];
  await other.put('gold.t', 'SELECT 1 AS n');
  const log = '_delta_log/00000000000000000000.json';
  const origin = pathToFileURL(other.path('lakehouse/gold/t')).href;
  const commit = readFileSync(other.path('lakehouse/gold/t', log), 'utf8');
  writeFiles(lake.path('lakehouse/gold/clone'), {
    [log]: commit.replace(/"medallionCrc32":\d+,/, '').replace('"path":"', `"path":"${origin}/`),
  });

  expect((await failureOf(lake.rows('FROM gold.clone'))).message).toContain(
    'declare it with delta:',
  );
  lake.declare({ 'gold.clone': { delta: 'lakehouse/gold/clone' } });
  expect(await lake.values('FROM gold.clone')).toEqual([[1]]);
});

test('a damaged data file is named in one line', async () => {
  const lake = scratchLakehouse();
  await lake.put('gold.t', 'SELECT 1 AS n');
  const file = readdirSync(lake.path('lakehouse/gold/t')).find((name) =>
    name.endsWith('.parquet'),
  )!;
  writeFiles(lake.path('lakehouse/gold/t'), { [file]: 'not Parquet at all' });
  const { message } = await failureOf(lake.rows('FROM gold.t'));
  expect(message).toContain(file);
  expect(message).not.toMatch(/\n|read_parquet/);
});
