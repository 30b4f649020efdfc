import { expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import { isUnusual } from '../../src/scoring/missing-features.ts';

test.each([
  [1, 1, 0, true],
  [260, 280, 0.003, true],
  [140, 280, 0.022, true],
  [1, 100, 0, false],
  [5000, 1_000_000, 0, false],
  [30_000, 1_000_000, 0.02, false],
  [280, 280, 0.3, false],
])('%d missing of %d rows, at a share of %d in training: %s', (missing, rows, share, warns) => {
  expect(isUnusual(missing, rows, share)).toBe(warns);
});

test.each([0.001, 0.01, 0.05])('rows with the share of training, %d, hardly ever warn', (share) => {
  const random = seededRandom(1);
  let warnings = 0;
  for (let trial = 0; trial < 3000; trial++) {
    const rows = [5, 50, 300][trial % 3]!;
    let missing = 0;
    for (let row = 0; row < rows; row++) if (random() < share) missing++;
    if (isUnusual(missing, rows, share)) warnings++;
  }
  expect(warnings).toBeLessThanOrEqual(3);
});
