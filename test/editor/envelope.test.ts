import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seal, unseal } from '../../src/protocol/views-envelope.ts';

const travel = (message: unknown) => unseal(JSON.parse(JSON.stringify(seal(message))));

test('NaN and the infinities come through JSON wherever they stand', () => {
  const leaf = fc.oneof(fc.constantFrom(NaN, Infinity, -Infinity, null, 'NaN'), fc.integer());
  const key = fc.oneof(fc.string(), fc.constantFrom('__proto__', 'message', 'nonFinite', 'length'));
  const message = fc.anything({ key, values: [leaf] });
  fc.assert(
    fc.property(message, (sent) => void expect(travel(sent)).toEqual(sent)),
    { seed: 1, numRuns: 500 },
  );
});

test('bytes are left for VS Code to carry', () => {
  const message = { rows: new Float64Array([NaN]) };
  expect(seal(message)).toEqual({ message, nonFinite: [] });
});
