import { expect, test } from 'vitest';
import { editSql, sqlAt } from '../../src/lakehouse/query/mapped-sql.ts';
import { renamingEdits } from '../../src/lakehouse/query/rename-in-sql.ts';
import { withoutTable } from '../../src/project/edit.ts';
import { session } from '../ingest/support.ts';

async function renamed(text: string, settings = {}, to = 'gold.fresh') {
  const sql = sqlAt(text, undefined);
  const edits = await renamingEdits(session, { sql, ...settings }, { from: 'silver.t', to });
  return editSql(sql, edits).text;
}

test.each([
  ['FROM "Silver".T -- silver.t', 'FROM gold.fresh -- silver.t'],
  ["SELECT 'silver.t' FROM silver.t2, silver.t", "SELECT 'silver.t' FROM silver.t2, gold.fresh"],
  ['SELECT silver.t FROM bronze.t AS silver', 'SELECT silver.t FROM bronze.t AS silver'],
  ['SELECT silver.t.x FROM silver.t', 'SELECT gold.fresh.x FROM gold.fresh'],
  ['SELECT t.*, silver.t.x FROM silver.t', 'SELECT t.*, t.x FROM gold.fresh AS t'],
  ['SELECT t.x FROM silver.t VERSION AS OF 1', 'SELECT t.x FROM gold.fresh VERSION AS OF 1 AS t'],
  ['SELECT t.x FROM silver.t t', 'SELECT t.x FROM gold.fresh t'],
  [
    'SELECT fresh.x FROM silver.t, bronze.fresh',
    'SELECT fresh.x FROM gold.fresh AS t, bronze.fresh',
  ],
  ['FROM silver.t__dropped', 'FROM gold.fresh__dropped'],
])('%s', async (before, after) => {
  expect(await renamed(before)).toBe(after);
});

test('conditions, Spark and names that need quotes', async () => {
  expect(await renamed('t.x > 0 AND t > 1', { over: 'silver.t' })).toBe('fresh.x > 0 AND t > 1');
  expect(await renamed('t.x IN (FROM silver.t)', { over: 'bronze.t' })).toContain('gold.fresh');
  expect(await renamed('FROM silver.t', {}, 'gold.2024')).toBe('FROM gold."2024"');
  expect(await renamed('SELECT t.x FROM `silver`.t', { isSpark: true }, 'gold.ação')).toBe(
    'SELECT t.x FROM gold.`ação` AS t',
  );
});

test.each([
  [
    'tables:\n  a: 1\n\n  # Of b.\n  b:\n    sql: |\n      x\n\n  # Of c.\n  c: 3\n',
    'tables:\n  a: 1\n\n  # Of c.\n  c: 3\n',
  ],
  ['# All.\r\ntables:\r\n  b: 2 # Of b.\r\nmodels:\r\n', '# All.\r\ntables:\r\nmodels:\r\n'],
  ['tables: { a: 1, b: { sql: x }, c: 3 }', 'tables: { a: 1, c: 3 }'],
  ['tables: { a: 1, b: 2 }', 'tables: { a: 1 }'],
])('a declaration is taken out of %j', (before, after) => {
  expect(withoutTable(before, 'b')).toBe(after);
});
