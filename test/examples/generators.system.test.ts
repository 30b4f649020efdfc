import { globSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { digestOf } from '../../src/core/digest.ts';
import { silentTask } from '../../src/core/task.ts';
import { createProject } from '../../src/project/create.ts';
import { EXAMPLES } from '../../src/project/examples.ts';
import { scratchFolder } from '../support/folders.ts';

async function dataOf(name: string, seed: string) {
  const folder = scratchFolder();
  await createProject(folder, name, { seed, customers: '5' });
  expect(globSync('**/*.ts', { cwd: folder })).toEqual([]);
  const files = globSync('data/*', { cwd: folder }).sort();
  return digestOf(files.map((file) => readFileSync(path.join(folder, file), 'latin1')));
}

test.each(EXAMPLES.map(({ name }) => name))('a seed decides the files of %s', async (name) => {
  const first = await dataOf(name, '1');
  expect(await dataOf(name, '1')).toBe(first);
  expect(await dataOf(name, '2')).not.toBe(first);
});

test('a param that the generator does not take gets a warning', async () => {
  const warnings: string[] = [];
  const task = { ...silentTask(), warn: (message) => warnings.push(message) };
  await createProject(scratchFolder(), 'hr-attrition', { customers: '9' }, task);
  expect(warnings).toEqual([
    '"customers" is ignored: the generator of hr-attrition takes only seed.',
  ]);
});

test.each(['0', '-1', '1e6', '1); DROP', '10000000'])(
  '%s customers are refused, with no file made',
  async (customers) => {
    const folder = scratchFolder();
    await expect(createProject(folder, 'credit-risk', { customers })).rejects.toThrow(
      'from 1 to 9999999',
    );
    expect(globSync('*', { cwd: folder })).toEqual([]);
  },
);
