import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import { groupStrata } from '../../src/learn/splits/group-strata.ts';
import { crossValidationFolds, holdOut } from '../../src/learn/splits/partition.ts';

const all = (count: number) => Uint32Array.from({ length: count }, (_, row) => row);
const valuesAt = (values, rows) => [...rows].map((row) => values[row]);

function panel(seed: number, groupCount: number, rows: number) {
  const random = seededRandom(seed);
  const draws = Array.from({ length: groupCount }, random);
  const groups = Float64Array.from(
    { length: rows },
    () => draws[Math.floor(random() * groupCount)],
  );
  const days = groups.map(() => Math.floor(random() * 60));
  return { groups, days, classes: groups.map(() => Number(random() < 0.1)) };
}

const panels = fc
  .tuple(fc.nat(), fc.integer({ min: 30, max: 300 }))
  .map(([seed, groups]) => panel(seed, groups, 600));
const foldsOf = (order) => [
  holdOut(all(600), order, 0.2),
  ...crossValidationFolds(all(600), order, 3),
];

test('no group is on two sides of any fold, at random or by time', () => {
  fc.assert(
    fc.property(panels, ({ groups, days, classes }) => {
      const random = { ranks: groups, groups, strata: groupStrata(groups, classes), byTime: false };
      const byTime = { ranks: days.map((day) => -day), groups, byTime: true };
      for (const { trainRows, heldRows } of [...foldsOf(random), ...foldsOf(byTime)]) {
        const learned = new Set(valuesAt(groups, trainRows));
        expect(valuesAt(groups, heldRows).filter((group) => learned.has(group))).toEqual([]);
        expect(Math.min(trainRows.length, heldRows.length)).toBeGreaterThan(0);
      }
      for (const { trainRows, heldRows } of foldsOf(random)) {
        expect(trainRows.length + heldRows.length).toBe(600);
      }
    }),
    { seed: 2, numRuns: 30 },
  );
});

test('a gap leaves out just the days before each held part', () => {
  const { days } = panel(1, 10, 600);
  for (const { trainRows, heldRows } of foldsOf({
    ranks: days.map((day) => -day),
    gap: 7,
    byTime: true,
  })) {
    const first = Math.min(...valuesAt(days, heldRows));
    expect([...trainRows]).toEqual([...all(600)].filter((row) => days[row] < first - 7));
  }
});

test('the groups of a rare class are shared out between the sides', () => {
  for (let seed = 0; seed < 20; seed++) {
    const random = seededRandom(seed);
    const draws = Array.from({ length: 200 }, random);
    const groups = Float64Array.from({ length: 600 }, (_, row) => draws[row % 200]);
    // Ten groups have one positive row each.
    const classes = groups.map((_, row) => Number(row < 10));
    const order = { ranks: groups, groups, strata: groupStrata(groups, classes), byTime: false };
    expect(valuesAt(classes, holdOut(all(600), order, 0.2).heldRows).filter(Boolean)).toHaveLength(
      2,
    );
  }
});
