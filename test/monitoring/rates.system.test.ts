// A small part of bench/drift-rates.ts.
import { expect, test } from 'vitest';
import { estimateError, simulate, type World } from '../../bench/lib/drift-simulation.ts';
import { scratchFolder } from '../support/folders.ts';

const WORLDS: Omit<World, 'seed'>[] = [
  { kind: 'binary, 20% positive', learner: 'linear', testRows: 10_000 },
  { kind: 'binary, 8% positive, class weights', learner: 'gradient_boosting', testRows: 10_000 },
  { kind: 'binary, ten rows to a group', learner: 'decision_tree', testRows: 2000 },
  { kind: 'three classes', learner: 'random_forest', testRows: 300 },
  { kind: 'regression, heavy tails', learner: 'linear', testRows: 300 },
];

const healthy = [...Array(30).fill(150), ...Array(5).fill(1500), 20_000];

test('chance seldom alarms, damage nearly always does, and the estimate is near', async () => {
  const worlds: any[][] = [];
  for (const [seed, world] of WORLDS.entries()) {
    const plan = { healthy, damaged: 10, shifted: 10_000 };
    worlds.push(await simulate(scratchFolder({}), { ...world, seed }, plan));
  }
  const among = (periods, ...changes) => periods.filter(({ change }) => changes.includes(change));
  const shareOf = (status, periods) =>
    periods.filter((period) => period.status === status).length / periods.length;

  const unchanged = among(worlds.flat(), 'none');
  expect(unchanged).toHaveLength(WORLDS.length * healthy.length);
  expect(shareOf('RED', unchanged)).toBeLessThanOrEqual(0.02);
  expect(shareOf('GREEN', unchanged)).toBeGreaterThanOrEqual(0.9);
  expect(shareOf('RED', among(worlds.flat(), 'doubled'))).toBeGreaterThanOrEqual(0.95);
  expect(shareOf('RED', among(worlds[0], 'faded'))).toBeGreaterThanOrEqual(0.95);
  const errors = among(worlds[0], 'shifted', 'narrowed').map(estimateError);
  expect(errors.map((error) => error <= 0.02)).toEqual([true, true]);
}, 300_000);
