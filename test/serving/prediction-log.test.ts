import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { PredictionLog } from '../../src/serving/log/prediction-log.ts';

const [good, bad] = ['gold.good', 'gold.bad'].map((table) => ({ table, columns: [] }));
let written, isBroken, log, said;

beforeEach(() => {
  vi.useFakeTimers();
  said = vi.spyOn(console, 'error').mockImplementation(() => {});
  [written, isBroken] = [[], true];
  log = new PredictionLog(async (target, rows) => {
    if (target === bad && isBroken) throw new Error('The disk is full.');
    written.push(rows.flat());
  });
});

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

test('rows that cannot be written wait, are written once, and hold up no other table', async () => {
  log.add(bad, [1]);
  log.add(good, [2]);
  log.add(good, [3]);
  expect(written).toEqual([]);
  await vi.advanceTimersByTimeAsync(4000);
  expect(written).toEqual([[2, 3]]);
  expect(said.mock.calls).toEqual([[expect.stringMatching(/gold.bad. The disk is full/)]]);

  isBroken = false;
  log.add(bad, [4]);
  await log[Symbol.asyncDispose]();
  expect(written.slice(1)).toEqual([[1, 4]]);
  expect(log.totals).toEqual({ pending: 0, written: 4, dropped: 0, failures: 2 });
  expect(vi.getTimerCount()).toBe(0);
});

test('past its limit the log drops rows, and says how many it lost', async () => {
  for (let row = 0; row < 500_003; row++) log.add(bad, [row]);
  expect(log.totals).toMatchObject({ pending: 500_000, dropped: 3 });
  await log[Symbol.asyncDispose]();
  expect(said).toHaveBeenLastCalledWith('500003 served predictions could not be logged.');
});
