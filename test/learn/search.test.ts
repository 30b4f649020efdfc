import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { runSearch } from '../../src/learn/search/search.ts';
import { STANDARD_FUNCTIONS } from './standard-functions.ts';

const { space, loss } = STANDARD_FUNCTIONS.mixed;

async function tried(search, delay = (trial: number) => 0 * trial) {
  const points = [];
  async function evaluate(point, trial) {
    points.push(point);
    if (delay(trial) > 0) await setTimeout(delay(trial));
    return search.space === space ? loss(point) : 0;
  }
  await runSearch({ seed: 1, evaluate, ...search });
  return points;
}

describe('a search', () => {
  it('takes the same course however long its trials take', async () => {
    const search = { method: 'tpe', space, trials: 30 };
    const points = await tried(search);
    expect(await tried(search, (trial) => (trial * 7) % 5)).toEqual(points);
    expect(await tried({ ...search, seed: 2 })).not.toEqual(points);
    for (const [rate, depth] of points) {
      expect(
        rate >= 1e-5 && rate <= 1 && Number.isInteger(depth) && depth >= 2 && depth <= 20,
      ).toBe(true);
    }
  });

  it.each(['random', 'tpe'])('by %s never tries a point twice', async (method) => {
    const points = await tried({ method, space: space.slice(1), trials: 19 * 4 });
    expect(new Set(points.map(String)).size).toBe(19 * 4);
  });

  it('on a grid takes five values from a range', async () => {
    const points = await tried({
      method: 'grid',
      space: [
        { kind: 'choice', options: 2 },
        { ...space[0], min: 1e-4 },
      ],
      trials: 10,
    });
    expect(points.slice(4).map(String)).toEqual([
      '0,1',
      '1,0.0001',
      '1,0.001',
      '1,0.01',
      '1,0.1',
      '1,1',
    ]);
  });

  it('runs one trial even with no time', async () => {
    expect(await tried({ method: 'random', space, trials: 9, outOfTime: () => true })).toHaveLength(
      1,
    );
  });

  it('fails only once the trials in flight have ended', async () => {
    let running = 0;
    async function evaluate(_, trial) {
      if (trial === 1) throw new Error('No memory');
      running++;
      await setTimeout(5);
      return running--;
    }
    await expect(tried({ method: 'random', space, trials: 50, evaluate })).rejects.toThrow(
      'No memory',
    );
    expect(running).toBe(0);
  });
});
