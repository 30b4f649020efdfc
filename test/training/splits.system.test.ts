import { describe, expect, it } from 'vitest';
import { customers, trained, workshop } from './workshop.ts';

const base = { task: 'classification', target: 'churn', features: ['x'], learners: { linear: {} } };

async function ids({ session, rows }, part: 'train' | 'test') {
  const found = await session.rows(`SELECT id::INT AS id FROM (${await rows(part)}) ORDER BY id`);
  return found.map(({ id }) => id);
}

describe('a random split', () => {
  it.each([[{ key: 'id' }], [{}], [{ key: 'city' }]])('ignores row order with %j', async (key) => {
    const shop = await workshop(customers(200), { ...base, ...key });
    const before = { ...shop, ...(await shop.train()) };
    await shop.write(`${customers(200)} ORDER BY x`);
    const after = { ...shop, ...(await shop.train()) };
    const [test, train] = [await ids(before, 'test'), await ids(before, 'train')];
    expect(await ids(after, 'test')).toEqual(test);
    expect([test.length, new Set([...test, ...train]).size]).toEqual([40, 200]);
  });

  it('gives each class its share, even where rows repeat', async () => {
    const query = `SELECT i % 2 AS x, i % 10 = 0 AS churn FROM range(100) AS numbers(i)`;
    const { session, rows } = await trained(query, { ...base, split: { test: 0.3 } });
    const counts = `SELECT count(*)::INT AS rows, count_if(churn)::INT AS churned FROM (${await rows('test')})`;
    expect(await session.row(counts)).toEqual({ rows: 30, churned: 3 });
  });

  // Stored models find their test rows by this arithmetic, so these must never change.
  it.each([
    [{ key: 'id' }, [2, 7, 10, 13, 17, 28]],
    [{}, [11, 12, 15, 18, 22, 25]],
    [{ split: { seed: 7, stratify: false } }, [0, 5, 11, 12, 24, 25]],
  ])('picks the same rows in every release with %j', async (settings, expected) => {
    const query = `SELECT i AS id, (i * i % 11 / 4)::DECIMAL(4, 2) AS x, 'città ' || i % 3 AS place,
                          DATE '2024-02-27' + i::INT AS day, i % 2 AS churn FROM range(30) AS numbers(i)`;
    expect(await ids(await trained(query, { ...base, ...settings }), 'test')).toEqual(expected);
  });
});

describe('an out-of-time split', () => {
  it('tests on the latest rows and never parts a period', async () => {
    const query = `SELECT *, DATE '2024-01-01' + (id // 15)::INT AS week FROM (${customers(100)}) ORDER BY x`;
    const result = await trained(query, { ...base, split: { time: 'week' }, search: { folds: 2 } });
    expect(await ids(result, 'test')).toEqual(Array.from({ length: 25 }, (_, i) => 75 + i));
    expect(result.best.metrics).toHaveProperty('cv_auc');
  });

  it('takes a condition with a subquery and a comment, and trains where it is NULL', async () => {
    const test_where = 'nullif(id, 99) > (SELECT max(id) - 10 FROM gold.rows) -- the last ten';
    const result = await trained(customers(100), {
      ...base,
      where: 'id >= 50 OR id = 0',
      split: { test_where },
    });
    expect(await ids(result, 'test')).toEqual([90, 91, 92, 93, 94, 95, 96, 97, 98]);
    expect(await ids(result, 'train')).toHaveLength(42);
  });
});
