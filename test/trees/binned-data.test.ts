import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Heap } from '../../src/learn/kernels/heap.ts';
import { binningFor, binRows } from '../../src/learn/trees/binned-data.ts';
import { mixedTable, REGRESSION, sourceOf } from './tables.ts';

const table = mixedTable(100, REGRESSION);
const options = { sample: table, maxBins: 255, threads: 1 };

test('the sample is sorted as JavaScript sorts it, less the missing values', async () => {
  const heap = await Heap.open();
  const { at } = heap.allocate({ values: 8000, spare: 8000 });
  const number = fc.oneof(fc.double(), fc.constant(NaN));
  fc.assert(
    fc.property(fc.oneof(fc.array(number), fc.array(fc.nat(9))), (values) => {
      heap.machine.f64(at.values, values.length).set(values);
      const count = heap.machine.kernels.sortPresent(at.values, values.length, at.spare);
      const expected = Float64Array.from(values.filter((value) => !Number.isNaN(value))).sort();
      expect([...heap.machine.f64(at.values, count)]).toEqual([...expected]);
    }),
    { seed: 1 },
  );
});

test('data that cannot fit is refused before a row is read', async () => {
  const source = { ...sourceOf(table), rows: 2e8, batches: () => expect.unreachable() };
  await expect(binRows(source, options)).rejects.toMatchObject({
    reason: 'data',
    message: expect.stringMatching(/need about 8\.8 GB.*fewer rows/),
  });
});

test.each([99, 101])('a source that promises %i rows and gives 100 is refused', async (rows) => {
  await expect(binRows({ ...sourceOf(table), rows }, options)).rejects.toThrow(/different number/);
});

test('an abort stops the reading', async () => {
  const controller = new AbortController();
  async function* batches() {
    for (;;) {
      yield table;
      controller.abort();
    }
  }
  const source = { ...sourceOf(table), rows: 10_000, batches };
  await expect(binRows(source, { ...options, signal: controller.signal })).rejects.toMatchObject({
    name: 'AbortError',
  });
});

test('forests get finer bins than boosting, until the data is large', () => {
  expect(binningFor('random_forest', {}, table).maxBins).toBe(4095);
  expect(binningFor('random_forest', { max_bins: 63 }, table).maxBins).toBe(63);
  const large = { ...table, rows: 14e6 };
  expect(binningFor('random_forest', {}, large)).toEqual(
    binningFor('gradient_boosting', {}, large),
  );
});
