import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readOnlySparkSql, sparkName } from '../../src/lakehouse/remote/spark-sql.ts';

test.each([
  "select 'a;b', \"it's; \\\" DROP\", r'\\' FROM t",
  '-- connection: spark; x\nWITH a AS (SELECT 1) SELECT * FROM a',
  '/* a /* nested; */ comment; */ (SELECT 1)',
  "SELECT /*+ BROADCAST(t) */ 'INSERT INTO t', `merge into` FROM t",
  'SELECT max(a) update, (b) delete FROM t',
  'SHOW TABLES IN main.sales',
  'DESCRIBE HISTORY t',
])('%s is sent as it is, without a last semicolon', (query) => {
  expect(readOnlySparkSql(query)).toBe(query);
  expect(readOnlySparkSql(`${query}; -- done`)).toBe(query);
});

test.each([
  'DROP TABLE t',
  '/* SELECT */ delete from t',
  'WITH a AS (SELECT 1) INSERT INTO t SELECT * FROM a',
  'WITH a AS (SELECT 1) INSERT /*+ REPARTITION(2) */ OVERWRITE t SELECT * FROM a',
  'WITH a AS (SELECT 1) DELETE FROM t',
  'WITH a AS (SELECT 1) UPDATE t SET x = 1',
  'WITH a AS (SELECT 1) MERGE INTO t USING a ON true WHEN MATCHED THEN DELETE',
  'FROM s INSERT INTO t SELECT *',
  'SELECT 1; DROP TABLE t',
  ' -- nothing',
])('%s is refused', (query) => {
  expect(() => readOnlySparkSql(query)).toThrow(/^(Only|The query is empty)/);
});

test('a name stays a name, whatever it holds', () => {
  const name = fc.string({ unit: fc.constantFrom(...'`\'";-/*\\\n a') });
  const property = fc.property(fc.array(name, { minLength: 1 }), (path) => {
    const query = `SELECT * FROM ${sparkName(path)}`;
    expect(readOnlySparkSql(`${query};`)).toBe(query);
  });
  fc.assert(property, { seed: 1 });
});
