import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import Database from 'better-sqlite3';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { fileCache } from '../../src/lakehouse/storage/cache/file-cache.ts';
import { emptyCache, isolateEachTest, setVariables } from './environment.ts';

let root: string;
isolateEachTest();
beforeEach(() => {
  root = emptyCache();
  setVariables({ MEDALLION_STORAGE_CACHE_GB: '0.00000025' });
});

const copyOf = (name: string) => path.join(root, 'files', name);
const held = () => readdirSync(path.join(root, 'files')).join('');
const write = (draft: string) => writeFile(draft, 'x'.repeat(100));

/** Two such files fit in the cache, and three do not. */
async function use(name: string) {
  const pin = fileCache().pin([{ copy: copyOf(name), bytes: 100 }]);
  await fileCache().fill(copyOf(name), write);
  return pin;
}

test('the least recently used copy goes first', async () => {
  let now = Date.now();
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => now++);
  onTestFinished(() => clock.mockRestore());
  for (const name of 'abac') (await use(name))[Symbol.dispose]();
  expect(held()).toBe('ac');
});

test('what is in use stays past the limit, which holds again afterwards', async () => {
  const pins = await Promise.all([...'abcd'].map(use));
  expect(held()).toBe('abcd');
  for (const pin of pins) pin[Symbol.dispose]();
  expect(held()).toBe('cd');
});

test("another process's pins and drafts last as long as it does", async () => {
  const module = pathToFileURL(installedPath('src/lakehouse/storage/cache/file-cache.ts'));
  const script = `const cache = (await import(${JSON.stringify(module)})).fileCache();
    cache.pin([{ copy: process.argv[1], bytes: 100 }]);
    process.stdin.resume();
    console.log(cache.drafts);`;
  (await use('a'))[Symbol.dispose]();
  const other = spawn(process.execPath, ['--input-type=module', '-e', script, copyOf('a')]);
  const drafts = String(await once(other.stdout, 'data')).trim();
  setVariables({ MEDALLION_STORAGE_CACHE_GB: '0' });
  (await use('b'))[Symbol.dispose]();
  expect([held(), existsSync(drafts)]).toEqual(['a', true]);

  other.kill('SIGKILL');
  await once(other, 'close');
  (await use('b'))[Symbol.dispose]();
  expect([held(), existsSync(drafts)]).toEqual(['', false]);
});

test('a copy is made once, and by the next caller if the first fails half way', async () => {
  const cache = fileCache();
  cache.pin([{ copy: copyOf('a'), bytes: 100 }]);
  const broken = (draft: string) => write(draft).then(() => Promise.reject(new Error('cut')));
  const whole = vi.fn(write);
  const fills = [broken, whole, whole].map((make) => cache.fill(copyOf('a'), make));
  const outcomes = await Promise.allSettled(fills);
  expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'fulfilled']);
  expect(whole).toHaveBeenCalledOnce();
  expect(readdirSync(cache.drafts)).toEqual(['lock']);
});

test.skipIf(process.platform === 'win32')('the folder may be deleted between queries', async () => {
  (await use('a'))[Symbol.dispose]();
  rmSync(root, { recursive: true });
  await use('b');
  expect(held()).toBe('b');
});

test('a wrong limit, a damaged index and a newer one are each named', () => {
  setVariables({ MEDALLION_STORAGE_CACHE_GB: '10GB' });
  expect(() => fileCache().pin([])).toThrow(/MEDALLION_STORAGE_CACHE_GB is a number/);
  writeFileSync(path.join(emptyCache(), 'index.db'), 'x'.repeat(999));
  expect(fileCache).toThrow(/Delete that folder/);
  new Database(path.join(emptyCache(), 'index.db')).exec('PRAGMA user_version = 2').close();
  expect(fileCache).toThrow(/newer Medallion/);
});
