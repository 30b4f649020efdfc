import { expect, test } from 'vitest';
import { oneAtATime } from '../../src/extension/one-at-a-time.ts';

test('calls made during a run share one more run, even if the first one fails', async () => {
  const first = Promise.withResolvers<void>();
  let runs = 0;
  const refresh = oneAtATime(async () => (++runs === 1 ? first.promise : undefined));
  const failing = refresh();
  await expect.poll(() => runs).toBe(1);

  const burst = [refresh(), refresh(), refresh()];
  await new Promise(setImmediate);
  expect(runs).toBe(1);

  first.reject(new Error('No.'));
  await expect(failing).rejects.toThrow('No.');
  await Promise.all(burst);
  expect(runs).toBe(2);
});
