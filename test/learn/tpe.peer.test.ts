import { expect, it } from 'vitest';
import { runSearch } from '../../src/learn/search/search.ts';
import { PYTHON, describeWith } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { STANDARD_FUNCTIONS } from './standard-functions.ts';

const SEEDS = 20;
const TRIALS = 50;
/** Two equal searchers would each fall below this share once in twenty times (Mann-Whitney). */
const CLEARLY_WORSE = 0.35;

async function bestLoss({ space, loss }, seed: number) {
  const losses = [];
  const evaluate = async (point) => losses[losses.push(loss(point)) - 1];
  await runSearch({ method: 'tpe', space, trials: TRIALS, seed, evaluate });
  return Math.min(...losses);
}

describeWith([PYTHON], 'TPE', () => {
  it("is no worse than Optuna's, though Optuna sees each result before its next trial", async () => {
    const functions = Object.entries(STANDARD_FUNCTIONS);
    const spaces = Object.fromEntries(functions.map(([name, { space }]) => [name, space]));
    const optuna = await askPeer('optuna_search.py', { spaces, seeds: SEEDS, trials: TRIALS });

    let overall = 0;
    for (const [name, problem] of functions) {
      const ours = await Promise.all(optuna[name].map((_, seed) => bestLoss(problem, seed)));
      const wins = ours.flatMap((loss) => optuna[name].filter((theirs) => loss < theirs));
      expect(wins.length / SEEDS ** 2, name).toBeGreaterThan(CLEARLY_WORSE);
      overall += wins.length / SEEDS ** 2 / functions.length;
    }
    expect(overall).toBeGreaterThanOrEqual(0.5);
  });
});
