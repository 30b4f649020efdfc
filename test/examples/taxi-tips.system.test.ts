import { expect, test } from 'vitest';
import { taxiTipFiles } from '../../examples/taxi-tips/generate.ts';
import { medallionJson } from '../support/cli.ts';
import { scratchFolder } from '../support/folders.ts';

test('the example runs on its synthetic files, up to Production and drift', async () => {
  const folder = scratchFolder();
  await medallionJson(folder, 'init', '--example', 'taxi-tips');
  const { models, drift, waiting } = await medallionJson(folder, 'run');
  expect(models.map(({ production }) => production)).toEqual([1, 1]);
  expect(drift.map(({ status }) => status)).not.toContain('GREEN');
  expect(waiting).toEqual([]);
});

test('a seed always gives the same files', () => {
  expect(taxiTipFiles(1)).toEqual(taxiTipFiles(1));
  expect(taxiTipFiles(1)).not.toEqual(taxiTipFiles(2));
});
