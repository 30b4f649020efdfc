import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { completeSql } from '../../src/lakehouse/completion/complete.ts';
import { meaningAt } from '../../src/lakehouse/completion/meaning.ts';
import { vocabularyOf, type Vocabulary } from '../../src/lakehouse/completion/vocabulary.ts';
import { scratchLakehouse } from '../tables/lakehouses.ts';

const project = scratchLakehouse({ 'gold.later': { sql: 'SELECT 1' } });
let vocabulary: Vocabulary;

beforeAll(async () => {
  await project.put('bronze.sales', `SELECT 1 AS id, 2 AS "unit price", 3 AS "order", 4 AS preço`);
  await project.put('silver.book.towns', `SELECT 1 AS id, 'a' AS name`);
  vocabulary = await vocabularyOf(project.lakehouse);
});

const cursorIn = (marked: string) => ({
  text: marked.replace('‸', ''),
  offset: marked.indexOf('‸'),
});
const SALES = ['id', '"unit price"', '"order"', 'preço'];
const TOWNS = ['id', 'name'];
const TABLES = ['bronze.sales', 'silver.book.towns', 'gold.later'];

describe('completion', () => {
  test.each([
    ['SELECT * FROM ‸', TABLES],
    ['FROM bronze.sales JOIN si‸', TABLES],
    ['SELECT * FROM SILVER.‸', ['book.towns']],
    ['SELECT * FROM silver.book.t‸', ['towns']],
    ['SELECT ‸ FROM bronze.sales', [...SALES, ...TABLES]],
    ['SELECT extract(year FROM ‸) FROM bronze.sales', [...SALES, ...TABLES]],
    ['SELECT sales.‸ FROM bronze.sales WHERE true', SALES],
    ['SELECT T.‸\nFROM bronze.sales s JOIN silver.book.towns AS t USING (id)', TOWNS],
    ['SELECT "o ld".i‸ FROM bronze.sales VERSION AS OF 0 "o ld"', SALES],
    ['FROM bronze.sales t WHERE id IN (SELECT t.‸ FROM silver.book.towns t)', TOWNS],
    ['FROM bronze.sales s WHERE EXISTS (FROM silver.book.towns WHERE id = s.‸)', SALES],
    ['FROM bronze.sales t UNION SELECT max(t.‸) FROM silver.book.towns t', TOWNS],
    ['FROM bronze.sales t; SELECT t.‸ FROM silver.book.towns t; FROM bronze.sales t', TOWNS],
    ['WITH c AS (FROM silver.book.towns) SELECT ‸ FROM c', [...TOWNS, ...TABLES]],
    ['SELECT x.‸ FROM bronze.sales', []],
    ["FROM bronze.sales WHERE id = 'a.‸'", []],
    ['FROM bronze.sales WHERE id > 1.‸', []],
    ['FROM bronze.sales -- see.‸', []],
    ['FROM /* ‸ */ bronze.sales', []],
  ])('%s', (marked, expected) => {
    const { suggestions } = completeSql(cursorIn(marked), vocabulary);
    expect(suggestions.map(({ insert }) => insert)).toEqual(expected);
  });

  test.each([
    ['SELECT s.pr‸ic FROM bronze.sales s', 'pric'],
    ['SELECT "unit‸" FROM bronze.sales', '"unit"'],
    ['FROM bronze.sales WHERE "un‸ > 1 LIMIT 5', '"un'],
    ['FROM bronze.sales WHERE "un‸\nLIMIT 5', '"un'],
  ])('in %s a suggestion replaces %s', (marked, replaced) => {
    const { start, end } = completeSql(cursorIn(marked), vocabulary);
    expect(cursorIn(marked).text.slice(start, end)).toBe(replaced);
  });

  test('every column runs as it is inserted', async () => {
    expect(await project.values(`SELECT ${SALES.join()} FROM bronze.sales`)).toEqual([
      [1, 2, 3, 4],
    ]);
  });
});

test.each([
  ['FROM bro‸nze.sales', 'bronze.sales'],
  ['FROM silver.book.tow‸ns', 'silver.book.towns'],
  ['SELECT ‸t.id FROM silver.book.towns t', 'silver.book.towns'],
  ['SELECT t.I‸D FROM bronze.sales s, silver.book.towns t', 'silver.book.towns id'],
  ['SELECT "unit ‸price" FROM bronze.sales', 'bronze.sales unit price'],
  ['SELECT na‸me(id) FROM silver.book.towns', ''],
  ['SELECT na‸me FROM bronze.sales', ''],
])('the hover in %s is about "%s"', (marked, expected) => {
  const meaning = meaningAt(cursorIn(marked), vocabulary);
  expect([meaning?.table.name, meaning?.column?.name].join(' ').trim()).toBe(expected);
});

test('no half-written query is too broken', () => {
  const pieces = [...'().,;"\' \n', 'FROM', 'union', 'as', 'bronze', 'sales', 's', '--', '/*'];
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 16 }).map((it) => it.join(''));
  const property = fc.property(texts, texts, (before, after) => {
    const cursor = { text: before + after, offset: before.length };
    const { start, end } = completeSql(cursor, vocabulary);
    expect(start <= cursor.offset && cursor.offset <= end).toBe(true);
    expect(meaningAt(cursor, vocabulary)?.start ?? 0).toBeLessThanOrEqual(cursor.offset);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
