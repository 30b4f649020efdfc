import { describe, expect, it } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { SHARED, describeWith, sharedPath } from '../support/prerequisites.ts';
import { trained, uniform as u } from './workshop.ts';

const boosting = { gradient_boosting: { n_estimators: 40, learning_rate: 0.2, max_leaves: 15 } };
const linear = { linear: {} };
const classifier = { task: 'classification', target: 'y', learners: linear };
const regressor = { ...classifier, task: 'regression' };

/** Synthetic rows with three honest features, whose `signal` the target is made from. */
const rows = (count: number, columns: string) => `
  SELECT * EXCLUDE (i, signal) FROM (
    SELECT i, ${u(1)} AS a, ${u(2)} AS b, ${u(3)} AS c, 2 * a + b + 3 * ${u(4)} AS signal, ${columns}
    FROM range(${count}) AS numbers(i))`;
const BINARY = 'signal > 3.8 AS y';
const THREE = "['low', 'mid', 'high'][1 + (signal > 2.7)::INT + (signal > 3.8)::INT] AS y";

const summary = ({ findings }) =>
  findings.map(({ severity, kind, columns }) => [severity, kind, ...columns.toSorted()].join(' '));
const serious = (result) => summary(result).filter((text) => text.startsWith('serious'));

describe('leakage', () => {
  it.each([
    ['a copy with a few errors', `${BINARY}, y != (${u(5)} < 0.01) AS leak`],
    ['a threshold on a number', `${BINARY}, 90 * (y::INT + ${u(5)}) AS leak`],
    ['being filled in', `${BINARY}, if(y AND ${u(5)} < 0.4, ${u(6)}, NULL) AS leak`],
    ['being missing', `${BINARY}, if(y, NULL, ${u(6)}) AS leak`],
    ['not being zero', `${BINARY}, if(y AND ${u(5)} < 0.4, ${u(6)}, 0) AS leak`],
    ['a date', `${BINARY}, if(y, DATE '2024-01-01' + (i % 300)::INT, NULL) AS leak`],
    ['one category', `${BINARY}, if(y AND ${u(5)} < 0.5, 'exit', 'k' || i % 4) AS leak`],
    ['one class of three', `${THREE}, if(y = 'high', ${u(5)}, 0) AS leak`],
    ['the middle class', `${THREE}, if(y = 'mid', 1, 2 * (i % 2)) + ${u(5)} AS leak`],
    ['codes for the classes', `${THREE}, length(y) + (y = 'mid')::INT * 9 AS leak`],
  ])('of a class by %s', async (_, columns) => {
    const result = await trained(rows(1500, columns), classifier);
    expect(serious(result)).toEqual(['serious leakage leak']);
    expect(result.warnings).toEqual([result.findings[0].message]);
  });

  it.each([
    ['a noisy copy', `signal AS y, y + 0.1 * ${u(5)} AS leak`],
    ['a copy with a long tail', 'exp(3 * signal) AS y, signal AS leak'],
    ['bands', "signal AS y, 'band ' || floor(y / 2) AS leak"],
    ['being zero', `greatest(signal - 2.5, 0) AS y, if(y = 0, 0, 1 + ${u(5)}) AS leak`],
  ])('of a number by %s', async (_, columns) => {
    const result = await trained(rows(1500, columns), regressor);
    expect(serious(result).filter((text) => text.includes('leakage'))).toEqual([
      'serious leakage leak',
    ]);
  });

  it('by a flag is told in its own values', async () => {
    const { findings } = await trained(
      rows(1500, `${BINARY}, y AND ${u(5)} < 0.5 AS leak`),
      classifier,
    );
    expect(findings[0].message).toMatch(/where it is (true|other than false),/);
  });

  it('by a total beside its parts, though a few rows do not add up', async () => {
    const parts = `signal AS y, 40 * ${u(5)} AS fare, 5 * (i % 3) AS tolls,
                   fare + tolls + y + if(i % 97 = 0, 30, 0) AS total`;
    const result = await trained(rows(1500, parts), { ...regressor, learners: boosting });
    expect(serious(result)).toEqual(['serious leakage fare tolls total']);
    expect(result.findings[0].message).toMatch(
      /"total" − "(fare|tolls)" − "(fare|tolls)" explains/,
    );
  });

  it('by a product', async () => {
    const parts = `1 + signal AS y, exp(4 * ${u(5)}) AS price, price * y AS revenue`;
    const result = await trained(rows(1500, parts), regressor);
    expect(serious(result)).toEqual(['serious leakage price revenue']);
    expect(result.findings[0].message).toContain('"revenue" / "price" explains');
  });

  it.each([linear, boosting])(
    'of a class by two columns that are harmless alone',
    async (learners) => {
      const pair = `${BINARY}, 1000 + 9000 * ${u(5)} AS owed, owed * if(y, 0.3 + 0.6 * ${u(6)}, 1) AS paid`;
      const result = await trained(rows(3000, pair), { ...classifier, learners });
      expect(serious(result)).toEqual(['serious leakage owed paid']);
    },
  );

  it.each([
    ['lag_7', []],
    ['mean_28', []],
    ['last_invoice', ['serious leakage last_invoice']],
  ])('by a close forecast depends on whether %s is of the past', async (name, expected) => {
    const query = rows(1500, `signal AS y, y + 0.1 * ${u(5)} AS ${name}`);
    expect(summary(await trained(query, regressor))).toEqual(expected);
  });

  it('is not seen in a lag, even of a smooth series, but is in the change from it', async () => {
    const series = (more: string) => `
      SELECT * FROM (
        SELECT shop, day, y, lag(y) OVER (PARTITION BY shop ORDER BY day) AS before ${more} FROM (
          SELECT 'shop ' || i % 40 AS shop, DATE '2023-01-01' + (i // 40)::INT AS day,
                 100 * (i % 40) + sum(${u(1)} - 0.5) OVER (PARTITION BY i % 40 ORDER BY i) AS y
          FROM range(4000) AS numbers(i))) WHERE before IS NOT NULL`;
    const settings = { ...regressor, key: ['shop', 'day'], split: { time: 'day' } };
    expect(summary(await trained(series(''), settings))).toEqual([]);
    expect(serious(await trained(series(', y - before AS change'), settings))).toEqual([
      'serious leakage before change',
    ]);
  });
});

describe('group leakage', () => {
  /** The outcome is a coin toss for each customer, and `income` tells customers apart. */
  const months = (id: string, y = `${u(1)} < 0.3`) => `
    SELECT ${id}, 202401 + m AS month, round(5000 * ${u(2)}, 2) AS income, 18 + (hash(i) % 60)::INT AS age,
           (hash(i, m) % 5000)::DOUBLE AS balance, ${y} AS y
    FROM range(300) AS customers(i), range(12) AS months(m)`;
  const forest = { ...classifier, learners: { random_forest: { n_estimators: 20 } } };

  it.each([
    ['part of the key', 'i AS who', { key: ['who', 'month'] }],
    ['an excluded text', "'c' || i AS who", { exclude: ['who'] }],
    ['a feature', "'c' || i AS who", {}],
    ['a bare number', 'i AS who', {}],
    ['a long account number', '(hash(i, 9) % 100000000)::BIGINT AS who', {}],
  ])('is measured where the id is %s', async (_, id, settings) => {
    const result = await trained(months(id), { ...forest, ...settings });
    expect(serious(result)).toEqual(['serious group_leakage who']);
    const [, seen, unseen] = /AUC is (\S+) on .* and (\S+) on new/.exec(result.findings[0].message);
    expect(Number(seen)).toBeGreaterThan(0.95);
    expect(Math.abs(Number(unseen) - 0.5)).toBeLessThan(0.12);
  });

  it('is measured for a number too', async () => {
    const settings = { ...forest, task: 'regression', key: ['who', 'month'] };
    expect(serious(await trained(months('i AS who', u(1)), settings))).toEqual([
      'serious group_leakage who',
    ]);
  });

  it('is gone with a split by group, which shows that nothing was learned', async () => {
    const settings = { ...forest, key: ['who', 'month'], split: { group: 'who' } };
    expect(serious(await trained(months('i AS who'), settings))).toEqual([
      'serious no_better_than_baseline',
    ]);
  });

  it('is not seen where the model cannot recall, or where customers differ by their features', async () => {
    const y = `income / 2000 + 2 * ${u(1)} > 2.6`;
    const settings = { ...classifier, key: ['who', 'month'] };
    expect(summary(await trained(months('i AS who', y), settings))).toEqual([]);
  });

  it.each([{ time: 'month' }, { test_where: 'month > 202409' }])(
    'is not seen in a forecast for the same customers, split by %j',
    async (split) => {
      const y = `10 * ${u(1)} + (hash(m, i, 7) % 100) / 20`;
      const settings = { ...forest, task: 'regression', key: ['who', 'month'], split };
      expect(summary(await trained(months('i AS who', y), settings))).toEqual([]);
    },
  );
});

describe('duplicate rows', () => {
  const twice = `SELECT row_number() OVER () AS id, * EXCLUDE (copy) FROM (${rows(800, BINARY)}), range(2) AS copies(copy)`;

  it('are serious where the model recalls them, and a note where it cannot', async () => {
    const learners = { random_forest: { n_estimators: 20 } };
    expect(serious(await trained(twice, { ...classifier, learners }))).toEqual([
      'serious duplicate_rows',
    ]);
    expect(summary(await trained(twice, classifier))).toEqual(['note duplicate_rows']);
  });

  it.each([
    ['common', 'signal > 3.8', 1500],
    ['rare', 'signal > 5.45', 4000],
  ])('are serious where a %s class was oversampled before the split', async (_, y, count) => {
    const query = `SELECT row_number() OVER () AS id, * EXCLUDE (copy)
      FROM (${rows(count, `${y} AS y`)}), range(5) AS copies(copy) WHERE y OR copy = 0`;
    const result = await trained(query, { ...classifier, key: ['id'], learners: boosting });
    expect(serious(result)).toEqual(['serious duplicate_rows']);
    expect(result.findings[0].message).toMatch(/So are (9\d|100)% of those of class "true"/);
  });

  it('are natural in a table with few possible rows', async () => {
    const query = `SELECT (5 * a)::INT AS a, (5 * b)::INT AS b, y FROM (${rows(3000, 'signal > 3 AS y')})`;
    expect(summary(await trained(query, classifier))).toEqual([]);
  });
});

describe('the quality of a model', () => {
  it('is doubted where a class is missing from the rows that calibrate it', async () => {
    const query = rows(1000, 'i AS day, signal > 3 AND (i < 100 OR i >= 800) AS y');
    const settings = { ...classifier, exclude: ['day'], split: { time: 'day' }, calibrate: true };
    expect((await trained(query, settings)).warnings).toEqual([
      expect.stringContaining('Class "true" has 0 of the validation rows'),
    ]);
  });

  it.each([
    [`${u(5)} < 0.3 AS y`, classifier],
    [`${u(5)} < 0.3 AS y`, { ...classifier, metric: 'f1', threshold: 'f1' }],
    [`['x', 'y', 'z'][1 + floor(3 * ${u(5)})::INT] AS y`, classifier],
    [`${u(5)} AS y`, regressor],
    [
      `signal AS y, y + ${u(5)} - 0.5 AS plan`,
      { ...regressor, baseline: 'plan', exclude: ['plan'] },
    ],
  ])('is no better than the baseline for %s', async (columns, settings) => {
    expect(serious(await trained(rows(1500, columns), settings))).toEqual([
      'serious no_better_than_baseline',
    ]);
  });

  it('notes a classifier that never names the rare class, unless its threshold is set for that', async () => {
    const query = rows(5000, `${u(5)} < 0.25 * a AS y`);
    expect(summary(await trained(query, classifier))).toEqual(['note no_better_than_baseline']);
    expect(summary(await trained(query, { ...classifier, threshold: { recall: 0.8 } }))).toEqual(
      [],
    );
  });

  it.each([
    [100, 'signal AS y', regressor, 'serious', 'test rows is 20'],
    [400, 'signal AS y', regressor, 'note', 'test rows is 80'],
    [1000, 'i % 50 = 0 AS y', classifier, 'serious', 'class "true" is'],
    [
      1000,
      'signal AS y, i % 20 AS shop',
      { ...regressor, split: { group: 'shop' } },
      'serious',
      'groups',
    ],
  ])('cannot be told from %i rows of %s', async (count, columns, settings, severity, text) => {
    expect((await trained(rows(count, columns), settings)).findings).toMatchObject([
      { kind: 'too_few_test_rows', severity, message: expect.stringContaining(text) },
    ]);
  });

  it('is uncalibrated after class weights, until it is calibrated', async () => {
    const query = rows(3000, 'signal > 4.3 AS y');
    const weighted = { ...classifier, learners: { linear: { class_weight: 'balanced' } } };
    const { findings } = await trained(query, weighted);
    expect(findings.find(({ kind }) => kind === 'uncalibrated').message).toMatch(
      /"class_weight" does this. Add "calibrate: true"/,
    );
    expect(summary(await trained(query, { ...weighted, calibrate: true })).join()).not.toContain(
      'uncalibrated',
    );
  });
});

describeWith([SHARED], 'findings on real files', () => {
  const file = (...path: string[]) =>
    `read_csv(${quoteText(sharedPath('data', ...path))}, sample_size = -1)`;
  const loans = file('lending_club', 'lending_club_2007_2011.csv');

  it.each([
    ['as it stands', `FROM ${loans}`],
    [
      'as a flag',
      `SELECT * REPLACE (contains(loan_status, 'Charged Off') AS loan_status) FROM ${loans}`,
    ],
  ])(
    "name all of Lending Club's leaks in one round, with its status %s",
    async (_, query) => {
      const settings = { ...classifier, target: 'loan_status', learners: boosting };
      const { findings } = await trained(query, settings);
      const exclude = findings.flatMap(({ severity, columns }) =>
        severity === 'serious' ? columns : [],
      );
      expect(exclude).toEqual(
        expect.arrayContaining([
          ...['recoveries', 'collection_recovery_fee', 'total_pymnt', 'total_pymnt_inv'],
          ...['total_rec_prncp', 'total_rec_int', 'last_pymnt_d', 'last_pymnt_amnt'],
          ...['last_credit_pull_d', 'settlement_amount'],
        ]),
      );
      expect(exclude.join()).not.toMatch(/int_rate|grade|annual_inc|issue_d|loan_amnt/);

      const honest = await trained(query, { ...settings, exclude });
      expect(serious(honest)).toEqual([]);
      if (honest.model.task === 'binary') expect(honest.best.metrics.auc).toBeLessThan(0.73);
    },
    180_000,
  );

  it('have nothing serious to say of HR attrition', async () => {
    const query = `FROM ${file('hr_attrition', 'dataset_hr.csv')}`;
    expect(serious(await trained(query, { task: 'classification', target: 'Attrition' }))).toEqual(
      [],
    );
  });
});
