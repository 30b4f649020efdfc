import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { createByClaim, createOnce } from '../../src/lakehouse/storage/create-once.ts';
import { scratchFolder } from '../support/folders.ts';

it.each([createOnce, createByClaim])('%o lets exactly one rival win', async (create) => {
  const folder = scratchFolder({ taken: 'first' });
  for (let round = 0; round < 5; round++) {
    const file = path.join(folder, `${round}.json`);
    const won = await Promise.all([0, 1, 2, 3].map((rival) => create(file, String(rival))));
    expect(won.filter(Boolean)).toHaveLength(1);
    expect(readFileSync(file, 'utf8')).toBe(String(won.indexOf(true)));
  }
  expect(await create(path.join(folder, 'taken'), 'second')).toBe(false);
  expect(readFileSync(path.join(folder, 'taken'), 'utf8')).toBe('first');
});

it('finishes the claim of a writer that was killed', async () => {
  const folder = scratchFolder({
    '.claims/a.claim/content': 'theirs',
    '.claims/a.claim/taken': '',
  });
  const file = path.join(folder, 'a');
  expect(existsSync(file)).toBe(false);
  expect(await createByClaim(file, 'ours')).toBe(false);
  expect(readFileSync(file, 'utf8')).toBe('theirs');
});
