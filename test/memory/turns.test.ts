import os from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { isFrugal } from '../../src/lakehouse/database-memory.ts';
import { outOfMemory } from '../../src/lakehouse/duckdb-error.ts';
import { MemoryTurns } from '../../src/pipeline/memory-turns.ts';

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

/** Capitals run alone. `errors` has what each try of a step throws. A last try is marked with "!". */
async function eventsOf(
  limit: string,
  steps: string,
  errors: Record<string, (() => Error)[]> = {},
) {
  vi.spyOn(os, 'totalmem').mockReturnValue(64e9);
  vi.spyOn(process, 'constrainedMemory').mockReturnValue(0);
  vi.stubEnv('MEDALLION_MEMORY', limit);
  const turns = new MemoryTurns();
  const events: string[] = [];
  await Promise.all(
    steps.split('').map((name) => {
      async function work() {
        events.push(`+${name}${isFrugal() ? '!' : ''}`);
        await setTimeout(1);
        const error = errors[name]?.shift();
        if (error) throw error();
        events.push(`-${name}`);
      }
      const fail = () => events.push(`${name} failed`);
      return /[A-Z]/.test(name) ? turns.alone(work) : turns.shared(work, fail);
    }),
  );
  return events.join(' ');
}

test('builds run side by side only as far as the limit allows', async () => {
  expect(await eventsOf('4GB', 'abc')).toBe('+a -a +b -b +c -c');
  expect(await eventsOf('6GB', 'abc')).toBe('+a +b -a +c -b -c');
});

test('a step that needs all the memory overlaps with nothing', async () => {
  expect(await eventsOf('16GB', 'abMc')).toBe('+a +b -a -b +M -M +c -c');
});

test('a build that runs out beside another is tried alone, and then on fewer threads', async () => {
  expect(await eventsOf('16GB', 'ab', { a: [outOfMemory] })).toBe('+a +b -b +a -a');
  expect(await eventsOf('16GB', 'ab', { a: [outOfMemory, outOfMemory] })).toBe(
    '+a +b -b +a +a! -a',
  );
});

test('after one has run out, the others take turns', async () => {
  expect(await eventsOf('6GB', 'abcd', { a: [outOfMemory] })).toBe('+a +b -b +c -c +d -d +a -a');
});

test('a build that was alone has one more try, and another error has none', async () => {
  expect(await eventsOf('16GB', 'a', { a: [outOfMemory, outOfMemory] })).toBe('+a +a! a failed');
  expect(await eventsOf('16GB', 'a', { a: [() => new Error('wrong')] })).toBe('+a a failed');
});
