import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { thinCurve } from '../../src/tracking/thin-curve.ts';
import { nest } from '../../webviews/runs/nesting.ts';

const point = (step, value) => ({ step, value, timestamp: 0 });

describe('thinning', () => {
  test('keeps a spike, a NaN and the sparse steps after a dense stretch', () => {
    const dense = Array.from({ length: 100_000 }, (_, step) => point(step, 1 / (1 + step)));
    const odd = [(dense[41_234] = point(41_234, 0.5)), (dense[77_001] = point(77_001, NaN))];
    const sparse = [2e5, 3e5, 4e5, 5e5].map((step) => point(step, 0));
    expect(thinCurve([...dense, ...sparse], 300)).toEqual(
      expect.arrayContaining([...odd, ...sparse]),
    );
  });

  test('stays within its budget and in order, with both ends and both extremes', () => {
    const gapsAndValues = fc.array(fc.tuple(fc.nat(50), fc.double()), {
      minLength: 1,
      size: 'large',
    });
    fc.assert(
      fc.property(gapsAndValues, fc.integer({ min: 8, max: 100 }), (pairs, most) => {
        let step = 0;
        const curve = pairs.map(([gap, value]) => point((step += gap), value));
        const thin = thinCurve(curve, most);
        const finite = (points) => points.map(({ value }) => value + 0).filter(Number.isFinite);
        expect(thin.length).toBeLessThanOrEqual(most);
        expect(thin).toEqual(curve.filter((each) => thin.includes(each)));
        expect([thin[0], thin.at(-1)]).toEqual([curve[0], curve.at(-1)]);
        for (const extreme of [Math.min, Math.max]) {
          expect(extreme(...finite(thin))).toBe(extreme(...finite(curve)));
        }
      }),
      { seed: 1 },
    );
  });
});

describe('nesting', () => {
  test('sets children under open parents, in the order given', () => {
    const runs = ['b:p', 'p:', 'q:gone', 'a:p', 'c:q'].map((text) => {
      const [id, parent] = text.split(':');
      return { id, parent: parent || null };
    });
    const lines = nest(runs, (id) => id === 'p');
    expect(lines.map(({ id, depth, children }) => id + depth + children).join()).toBe(
      'p02,b10,a10,q01',
    );
  });

  test('shows every run once, whatever they name as parents', () => {
    fc.assert(
      fc.property(fc.array(fc.nat(12)), (parents) => {
        const runs = parents.map((parent, id) => ({ id: String(id), parent: String(parent) }));
        const shown = nest(runs, () => true).map(({ id }) => id);
        expect(shown.sort()).toEqual(runs.map(({ id }) => id).sort());
      }),
      { seed: 1 },
    );
  });
});
