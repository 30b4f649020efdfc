import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { typedSql } from '../../src/lakehouse/query/mapped-sql.ts';
import { tableReferences } from '../../src/lakehouse/query/references.ts';
import { rowsNeeded } from '../../src/lakehouse/query/rows-needed.ts';
import { parseStatement } from '../../src/lakehouse/query/statement.ts';
import { readStruct, writeStruct } from '../../src/lakehouse/storage/parquet/thrift.ts';
import { session } from '../delta/support.ts';
import { scratchFolder } from '../support/folders.ts';
import { expectExcerptsToMatch } from './excerpts.ts';

const file = path.join(scratchFolder(), 'whole.parquet');
let footer: Buffer;

beforeAll(async () => {
  await session.run(`COPY (SELECT i, (i % 9)::VARCHAR AS kind, [i, NULL] AS list, {'a': i > 5} AS s,
    -i::DECIMAL(9, 2) AS d, DATE '2024-01-01' AS day FROM range(32000) t(i))
    TO ${quoteText(file)} (ROW_GROUP_SIZE 2048)`);
  const bytes = readFileSync(file);
  footer = bytes.subarray(-8 - bytes.readUInt32LE(bytes.length - 8), -8);
});

test("excerpts of DuckDB's Parquet hold the rows of the whole", () =>
  expectExcerptsToMatch(file, 32_000));

test('a footer is written back byte for byte', () => {
  expect(writeStruct(readStruct(footer).struct).equals(footer)).toBe(true);
});

test('a footer that is cut or garbled is read or refused, and nothing worse', () => {
  const place = fc.nat(footer.length - 1);
  const property = fc.property(place, fc.nat(255), fc.boolean(), (at, byte, cut) => {
    const spoiled = Buffer.from(cut ? footer.subarray(0, at) : footer).fill(
      byte,
      at,
      cut ? at : at + 1,
    );
    try {
      readStruct(spoiled);
      return !cut;
    } catch (error) {
      return error instanceof RangeError;
    }
  });
  fc.assert(property, { seed: 3, numRuns: 60 });
});

test.each([
  ['FROM gold.t LIMIT 5', 5],
  ['SELECT a, t.b, * EXCLUDE (c) FROM gold.t LIMIT 5 OFFSET 2', 7],
  ['SELECT sum(a) FROM (FROM gold.t LIMIT 5)', 5],
  ['DESCRIBE gold.t', 0],
  ['SELECT count(*), count() AS n FROM gold.t', 'count'],
  ...[
    'FROM gold.t',
    'SUMMARIZE gold.t',
    'FROM gold.t OFFSET 5',
    'FROM gold.t LIMIT 5 PERCENT',
    'FROM gold.t LIMIT 2 + 3',
    'FROM gold.t LIMIT NULL',
    'FROM gold.t LIMIT 5.5',
    'FROM gold.t WHERE a > 1 LIMIT 5',
    'FROM gold.t ORDER BY a LIMIT 5',
    'FROM gold.t USING SAMPLE 9 LIMIT 5',
    'FROM gold.t TABLESAMPLE 9% LIMIT 5',
    'FROM gold.t, range(2) LIMIT 5',
    'FROM gold.t QUALIFY row_number() OVER () > 9 LIMIT 5',
    'FROM gold.t UNION SELECT 1 LIMIT 5',
    'SELECT DISTINCT a FROM gold.t LIMIT 5',
    'SELECT a FROM gold.t GROUP BY a LIMIT 5',
    'SELECT a FROM gold.t GROUP BY ALL LIMIT 5',
    'SELECT max(a) FROM gold.t LIMIT 5',
    'SELECT * REPLACE (max(a) OVER () AS a) FROM gold.t LIMIT 5',
    'SELECT count(a) FROM gold.t',
    'SELECT count(*) OVER () FROM gold.t',
    'SELECT count(*) FILTER (a > 1) FROM gold.t',
    'SELECT count(*) FROM gold.t HAVING max(a) > 1',
  ].map((query) => [query, undefined] as const),
])('%s needs %s', async (query, needed) => {
  const statement = await parseStatement(session, typedSql(query));
  expect(rowsNeeded(statement.tree, tableReferences(statement)[0]!)).toBe(needed);
});
