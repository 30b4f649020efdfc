import os from 'node:os';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { memoryLimit, reservableMemory, reserveMemory } from '../../src/core/memory.ts';
import { frugally } from '../../src/lakehouse/database-memory.ts';
import { ranOutOfMemory } from '../../src/lakehouse/duckdb-error.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';
import { openConfinedDatabase } from '../../src/lakehouse/query/read-only-database.ts';

const NEED = { subject: 'This', advice: 'do less' };

function machine({ memory = 16e9, container = 0, cores = 2, setting = '' } = {}) {
  vi.spyOn(os, 'totalmem').mockReturnValue(memory);
  vi.spyOn(os, 'availableParallelism').mockReturnValue(cores);
  vi.spyOn(process, 'constrainedMemory').mockReturnValue(container);
  vi.stubEnv('MEDALLION_MEMORY', setting);
}

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

/** As DuckDB itself reports them. */
function settingsOf(session: Session) {
  return session.row<{ bytes: number; threads: number }>(`
    SELECT parse_formatted_bytes(current_setting('memory_limit'))::DOUBLE AS bytes,
      current_setting('threads')::INTEGER AS threads`);
}

test.each([
  [{}, 8e9],
  [{ container: 2e9 }, 1e9],
  [{ container: 2 ** 64 }, 8e9],
  [{ container: 600e6 }, 500e6],
  [{ setting: '4GB' }, 4e9],
  [{ setting: ' 1.5 gb ' }, 1.5e9],
  [{ setting: '4g' }, 4e9],
  [{ setting: '512MiB' }, 2 ** 29],
  [{ setting: '1TB' }, 16e9],
])('the limit on %j is %d', (given, bytes) => {
  machine(given);
  expect(memoryLimit()).toBe(bytes);
});

test.each(['4', '4000000000', 'lots', '-4GB', '0GB', '499MB', '4,5GB', '50%', '4GB or so'])(
  'a limit of "%s" is refused',
  (setting) => {
    machine({ setting });
    expect(memoryLimit).toThrow(`MEDALLION_MEMORY is "${setting}". Set it to a size`);
  },
);

test('a refusal names a limit that is then enough', () => {
  machine({ setting: '1GB' });
  expect(() => reserveMemory(3e9, NEED)).toThrow(
    'This needs at least 3.6 GB of memory, and MEDALLION_MEMORY allows 1.0 GB. Raise it, or do less.',
  );
  machine({ setting: '3.6GB' });
  const held = reserveMemory(3e9, NEED);
  onTestFinished(() => held[Symbol.dispose]());
  expect(() => reserveMemory(1e9, NEED)).toThrow('MEDALLION_MEMORY allows 3.6 GB');
});

test('a refusal does not advise a limit beyond the machine', () => {
  machine({ setting: '1TB' });
  expect(() => reserveMemory(20e9, NEED)).toThrow("all of this machine's 16.0 GB. Use a larger");
});

test('databases and arrays together stay within the limit, and give back what they took', async () => {
  machine({ setting: '4GB' });
  using main = await Session.open(await openDatabase());
  const alone = await settingsOf(main);
  const reservable = reservableMemory();
  expect(alone.bytes).toBeGreaterThan(2e9);
  {
    using reader = await Session.open(main.database);
    reader.reserve(2e9, NEED);
    reader.reserve(1.5e9, NEED);
    using confined = await Session.open(await openConfinedDatabase({ folders: [], files: [] }));
    const [own, other] = [await settingsOf(main), await settingsOf(confined)];
    expect(own.bytes + other.bytes + 1.5e9).toBeLessThan(3.5e9);
    expect(other.bytes).toBeGreaterThan(1e9);
  }
  expect(await settingsOf(main)).toEqual(alone);
  expect(reservableMemory()).toBe(reservable);
});

test('a small limit on many cores uses fewer threads, and a last try fewer still', async () => {
  machine({ setting: '5GB', cores: 64 });
  using session = await Session.open(await openDatabase());
  expect(await settingsOf(session)).toMatchObject({ threads: 8 });
  expect(await frugally(() => settingsOf(session))).toMatchObject({ threads: 2 });
  session.limitThreads(3);
  expect(await settingsOf(session)).toMatchObject({ threads: 3 });
});

test("DuckDB's lack of memory names the setting, and the session goes on", async () => {
  using session = await Session.open(await openDatabase({}, { maxBytes: 64e6 }));
  const error = await session.run('SELECT list(range) FROM range(1e8::BIGINT)').catch((e) => e);
  expect(error).toMatchObject({
    reason: 'system',
    message: expect.stringContaining('MEDALLION_MEMORY allows'),
  });
  expect(ranOutOfMemory(new Error('wrapped', { cause: error }))).toBe(true);
  expect(await session.count('FROM range(3)')).toBe(3);
});
