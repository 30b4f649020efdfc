import { describe, expect, it } from 'vitest';
import { silentTask } from '../../src/core/task.ts';
import { explainModel } from '../../src/training/explain.ts';
import { evaluateModel } from '../../src/training/predict.ts';
import { trained, uniform, workshop } from './workshop.ts';

const rows = (count: number, columns: string) =>
  `SELECT ${columns} FROM range(${count}) AS numbers(i)`;

describe('a model that names only its table, task and target', () => {
  it.each([
    ['six rows', 'regression', rows(6, 'i AS x, i * i AS y')],
    ['a constant number as target', 'regression', rows(50, 'i % 7 AS x, 3 AS y')],
    [
      'huge and tiny values',
      'regression',
      rows(80, `10 ** (i * 7 - 280) AS x, i % 5 AS z, ${uniform(1)} * 1e-12 AS y`),
    ],
    ['a class of one row', 'classification', rows(60, 'i % 9 AS x, if(i = 0, 2, i % 2) AS y')],
    ['two positive rows', 'classification', rows(60, 'i % 9 AS x, i < 2 AS y')],
    [
      'dates as classes',
      'classification',
      rows(60, "i % 3 AS x, DATE '2024-01-01' + (i % 3)::INT AS y"),
    ],
    [
      'text that SQL could mistake',
      'classification',
      rows(
        90,
        `['', 'NULL', 'a''); --', 'A', 'a', 'x' || chr(0)][1 + i % 6] AS "n"" rows", i % 4 AS category,
                i % 5 AS __proto__, i % 7 AS value, ['it''s', '', 'NULL'][1 + i % 3] AS y`,
      ),
    ],
  ])('copes with %s', async (_, task, query) => {
    const {
      best,
      model,
      session,
      lakehouse,
      rows: part,
    } = await trained(query, { task, target: 'y' });
    const again = await evaluateModel(session, model, await part('test'), silentTask());
    expect(again[task === 'regression' ? 'rmse' : 'log_loss']).toSatisfy(Number.isFinite);
    expect(best.metrics).toMatchObject(again);
    const { features } = await explainModel(lakehouse, model, {}, silentTask());
    expect(features.flatMap(({ shap }) => shap).every(Number.isFinite)).toBe(true);
  });
});

describe('a table too large to keep in memory', () => {
  const query = rows(
    210_000,
    `i AS id, ${uniform(1)} AS x, (i = 123457)::INT AS rare, 2 * x + ${uniform(2)} AS y`,
  );
  const base = { task: 'regression', target: 'y', key: 'id' };

  it('is read again for each pass, and one odd row makes a column vary', async () => {
    const learners = { linear: { l2: [0, 1] }, decision_tree: { max_depth: 3, max_bins: [4, 64] } };
    const { best, model, session, rows: part } = await trained(query, { ...base, learners });
    expect(model.inputs.map(({ name }) => name)).toEqual(['x', 'rare']);
    expect(model.fitted.terms[0].slopes[0]).toBeCloseTo(2, 2);
    expect(best.metrics).toMatchObject(
      await evaluateModel(session, model, await part('test'), silentTask()),
    );
  });

  it('is refused if its rows change between passes', async () => {
    const { train } = await workshop(query, {
      ...base,
      where: 'random() < 0.99',
      learners: { linear: {} },
    });
    await expect(train()).rejects.toThrow('cannot call random()');
  });
});
