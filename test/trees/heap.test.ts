import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Heap } from '../../src/learn/kernels/heap.ts';

test('live blocks never overlap, in any order of allocating and freeing', async () => {
  const heap = await Heap.open();
  const steps = fc.array(fc.record({ bytes: fc.nat(100_000), free: fc.option(fc.nat()) }));
  fc.assert(
    fc.property(steps, (sequence) => {
      const live: { start: number; end: number; block: Disposable }[] = [];
      for (const { bytes, free } of sequence) {
        const block = heap.allocate({ bytes });
        const [start, end] = [block.at.bytes, block.at.bytes + bytes];
        expect(live.filter((other) => other.start <= end && start <= other.end)).toEqual([]);
        live.push({ start, end, block });
        if (free !== null && free % 2)
          live.splice(free % live.length, 1)[0].block[Symbol.dispose]();
      }
      for (const { block } of live) block[Symbol.dispose]();
    }),
    { seed: 1 },
  );
});

test('more than the heap can hold is a clear error', async () => {
  const heap = await Heap.open();
  expect(() => heap.allocate({ bytes: 5e9 })).toThrow(/too large for memory.*5\.0 GB/);
});

test('the next heap takes over a released memory', async () => {
  const first = await Heap.open();
  first.release();
  const second = await Heap.open();
  expect(second.partsFor(0).memory).toBe(first.partsFor(0).memory);
  expect(first.fits({ bytes: 1 })).toBe(false);
});
