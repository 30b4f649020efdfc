import { describe, expect, it, onTestFinished } from 'vitest';
import { reserveUpTo } from '../../src/core/memory.ts';
import { quoteText } from '../../src/core/sql-text.ts';
import { SHARED, describeWith, sharedPath } from '../support/prerequisites.ts';
import { customers, trained, workshop } from './workshop.ts';

const quick = { learners: { linear: { max_iter: 1 } } };
const binary = { ...quick, task: 'classification', target: 'churn', features: ['x'] };
const regression = { ...binary, task: 'regression', target: 'y' };

describe('guard rails', () => {
  it('name each column that is constant, an id, a leak or of no use', async () => {
    const query = `SELECT id, x, y, price, 'order ' || id AS reference, 5 AS five, NULL::DOUBLE AS void,
                          if(id % 2 = 0, 1, NULL) AS flag, exp(y) AS echo, [x] AS list,
                          (x * 1e9)::BIGINT AS cents FROM (${customers(400)})`;
    const { warnings, model } = await trained(query, { ...regression, features: undefined });
    expect(warnings.map((text) => /^"\w+" \w+ \w+ \w+/.exec(text.replace(',', ''))[0])).toEqual([
      '"list" is left out',
      '"id" looks like an',
      '"reference" looks like an',
      '"five" is constant so',
      '"void" is constant so',
      '"echo" gives the target',
    ]);
    expect(model.inputs.map(({ name }) => name)).toEqual([
      'id',
      'x',
      'price',
      'flag',
      'echo',
      'cents',
    ]);
  });

  it('leave out rows with no target, and say how many', async () => {
    const query = `SELECT x, CASE id WHEN 0 THEN NULL WHEN 1 THEN 'nan'::DOUBLE ELSE y END AS y FROM (${customers(52)})`;
    const { warnings, rows, session } = await trained(query, regression);
    expect(warnings).toEqual([
      'The target "y" is null or not finite in 2 of 52 rows, which are left out.',
    ]);
    expect(await session.count(await rows('train'))).toBe(40);
  });

  it.each([
    ["if(id < 9, 'Não', 'Sim')", undefined, 'Sim', 0],
    ["if(id < 9, 'good', 'bad')", undefined, 'good', 1],
    ["if(id < 9, 'good', 'bad')", 'BAD', 'bad', 0],
    ['(id < 9)::DOUBLE', 0, '0.0', 0],
    ['id < 9', 'No', 'false', 0],
  ])('find the positive class of %s given %s', async (churn, positive, expected, warned) => {
    const query = `SELECT x, ${churn} AS churn FROM (${customers(40)})`;
    const { model, warnings } = await trained(query, { ...binary, positive });
    expect([model.classes[1], warnings.length]).toEqual([expected, warned]);
  });

  it.each([
    [{ where: "churn = 'no'" }, 'only one class: every row is "no"'],
    [{ split: { test_where: "churn = 'yes'" } }, 'only one class: every training row is "no"'],
    [{ target: 'patchy', where: 'patchy IS NULL' }, '"patchy" is null in every row'],
    [{ where: 'id < 0' }, 'no rows that meet "where"'],
    [{ split: { test_where: 'id < 0' } }, 'leaves no test rows out of 150'],
    [{ split: { test: 0.999 } }, 'leaves no training rows'],
    [{ split: { test_where: 'true) OR (true' } }, 'stray ")"'],
    [{ split: { time: 'patchy' } }, 'Some rows have no "patchy"'],
    [{ split: { time: 'city' } }, '"city" is of type VARCHAR'],
    [{ search: { folds: 100 }, where: 'id < 40' }, 'too few to set any aside'],
    [{ target: 'y' }, 'over 100 classes. Use task: regression'],
    [{ target: 'tier', metric: 'ks' }, '"ks" is not a multiclass metric'],
    [{ target: 'tier', positive: 'low' }, '"positive" needs two classes'],
    [{ positive: 'yep' }, 'Did you mean "yes"?'],
    [{ task: 'regression' }, 'unfit for regression'],
    [{ metric: 'rmse' }, 'not a classification metric'],
    [{ features: ['x', 'prise'] }, 'Did you mean "price"?'],
    [{ features: ['churn'] }, 'is the target'],
    [{ features: ['city'], where: "city = 'Roma'" }, 'Every column of m is constant'],
  ])('refuse %j before any run starts', async (settings, message) => {
    const { train, tracking } = await workshop(customers(150), { ...binary, ...settings });
    await expect(train()).rejects.toMatchObject({
      message: expect.stringContaining(message),
      location: { file: expect.stringContaining('medallion.yaml') },
    });
    expect(tracking.search({})).toEqual([]);
  });

  it('refuse more rows than memory can hold', async () => {
    const { train, tracking } = await workshop(customers(150), binary);
    const everything = reserveUpTo(Infinity);
    onTestFinished(() => everything[Symbol.dispose]());
    await expect(train()).rejects.toThrow(/150 rows .*MEDALLION_MEMORY.*fewer rows with "where"/);
    expect(tracking.search({})).toEqual([]);
  });
});

describeWith([SHARED], 'guard rails on real files', () => {
  const file = (...path: string[]) =>
    `read_csv(${quoteText(sharedPath('data', ...path))}, sample_size = -1)`;
  const named = (warnings: string[]) => warnings.map((text) => text.split('"')[1]);

  it('find only three constants and an id in the HR data', async () => {
    const query = `FROM ${file('hr_attrition', 'dataset_hr.csv')}`;
    const { warnings } = await trained(query, {
      ...quick,
      task: 'classification',
      target: 'Attrition',
    });
    expect(named(warnings)).toEqual(['EmployeeCount', 'EmployeeNumber', 'Over18', 'StandardHours']);
  });
});
