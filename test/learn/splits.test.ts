import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { crossValidationFolds, holdOut } from '../../src/learn/splits/partition.ts';
import { drawRows, separateCopies } from '../../src/learn/splits/row-draws.ts';

const upTo = (count: number) => Uint32Array.from({ length: count }, (_, i) => i);

function drawsOf(columns: ArrayLike<number>[], seed = 1) {
  const draws = new Float64Array(columns[0].length);
  drawRows({ rows: draws.length, columns: columns.map((c) => Float64Array.from(c)) }, seed, draws);
  return { draws, copies: separateCopies(draws) };
}

describe('draws', () => {
  it('neither collide nor follow a regular table', () => {
    const ids = upTo(200_000);
    const { draws, copies } = drawsOf([ids.map((i) => i % 500), ids.map((i) => i / 500)]);
    expect(copies).toBe(false);
    const cells = new Array(100).fill(0);
    draws.forEach((draw, i) => cells[10 * (i % 10) + Math.floor(10 * draw)]++);
    // 90 degrees of freedom exceed 150 once in ten thousand times.
    expect(cells.reduce((sum, count) => sum + (count - 2000) ** 2 / 2000, 0)).toBeLessThan(150);
  });

  it('take no notice of the sign of a zero', () => {
    expect(drawsOf([[-0]]).draws).toEqual(drawsOf([[0]]).draws);
  });

  it('differ between copies of a row, and not with the order of rows', () => {
    const values = fc.array(fc.constantFrom(0, 1, 2.5, NaN), { minLength: 1, maxLength: 60 });
    const property = fc.property(values, (column) => {
      const { draws } = drawsOf([column]);
      expect(new Set(draws).size).toBe(column.length);
      expect(drawsOf([column.toReversed()]).draws.sort()).toEqual(draws.sort());
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('folds', () => {
  it('hold out every row once, with each class spread evenly', () => {
    const classes = fc.array(fc.nat(3), { minLength: 1, maxLength: 80, size: 'max' });
    const property = fc.property(classes, fc.integer({ min: 2, max: 6 }), (labels, count) => {
      const rows = upTo(labels.length);
      const order = {
        ranks: drawsOf([rows]).draws,
        strata: Float64Array.from(labels),
        byTime: false,
      };
      const folds = crossValidationFolds(rows, order, count);
      expect(Uint32Array.from(folds.flatMap((fold) => [...fold.heldRows])).sort()).toEqual(rows);
      for (const { trainRows, heldRows } of folds) {
        expect(Uint32Array.from([...trainRows, ...heldRows]).sort()).toEqual(rows);
        const first = (listed) => listed.filter((row) => labels[row] === labels[0]).length;
        expect(Math.abs(first(heldRows) - first(rows) / count)).toBeLessThanOrEqual(1);
      }
    });
    fc.assert(property, { seed: 2 });
  });

  it('by time learn only from the past', () => {
    const order = { ranks: Float64Array.from(upTo(8), (row) => -row), byTime: true };
    const listed = ({ trainRows, heldRows }) => `${trainRows.join('')}>${heldRows.join('')}`;
    expect(crossValidationFolds(upTo(8), order, 3).map(listed)).toEqual([
      '012345>67',
      '0123>45',
      '01>23',
    ]);
    expect(listed(holdOut(upTo(8), order, 0.4))).toBe('01234>567');
  });
});
