import { expect, test } from 'vitest';
import { trained } from './workshop.ts';

// The training rows' mean is 5. Of the four test rows, the guess is 1, 2 and 3 off, then missing.
const ROWS = `
  SELECT i, i % 11 AS y, if(i = 25, NULL, y + i - 21) AS guess, 'day ' || i % 2 AS label
  FROM range(26) AS numbers(i)`;
const model = {
  task: 'regression',
  target: 'y',
  features: ['label'],
  split: { test_where: 'i >= 22' },
  learners: { linear: {} },
};

test('baseline metrics measure the named column, with the mean where it is null', async () => {
  const { best } = await trained(ROWS, { ...model, baseline: 'GUESS' });
  expect(best.metrics.baseline_mae).toBeCloseTo((1 + 2 + 3 + 2) / 4, 12);
  expect(best.metrics.baseline_rmse).toBeCloseTo(Math.sqrt((1 + 4 + 9 + 4) / 4), 12);
});

test.each([
  [{ baseline: 'gues' }, 'guess'],
  [{ baseline: 'y' }, '"y" is the target'],
  [{ baseline: 'label' }, 'of type VARCHAR'],
  [{ baseline: 'guess', task: 'classification' }, 'only for regression'],
])('%o is refused', async (settings, message) => {
  await expect(trained(ROWS, { ...model, ...settings })).rejects.toThrow(message);
});
