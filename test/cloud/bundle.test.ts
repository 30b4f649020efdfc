import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { quartzOf } from '../../src/automation/quartz.ts';
import { scratchProject } from '../support/engine.ts';

test.each([
  ['0 6 * * 1', '0 0 6 ? * MON'],
  ['30 22 * * 5-7', '0 30 22 ? * SUN,FRI,SAT'],
  ['*/20 * 1,31 JUL *', '0 0,20,40 * 1,31 7 ?'],
  ['15 0 0 * * wed', '15 0 0 ? * WED'],
  ['@weekly', '0 0 0 ? * SUN'],
])('the cron line %s is %s to Databricks', (cron, quartz) => {
  expect(quartzOf(cron)).toBe(quartz);
});

test.each(['0 0 1 * MON', '0 0 L * *', '0 0 * * 5#2'])('%s is refused', (cron) => {
  expect(() => quartzOf(cron)).toThrow('cannot be given to Databricks');
});

test("a bundle of the user's own is left alone", async () => {
  const project = scratchProject({
    'medallion.yaml': 'name: p\ntables: {}',
    'databricks.yml': 'mine',
  });
  await expect(project.ask('generate/databricks')).rejects.toThrow('exists and differs');
  expect(existsSync(path.join(project.folder, 'medallion_job.py'))).toBe(false);
  const out = path.join(project.folder, 'below', 'databricks.yml');
  await expect(project.ask('generate/databricks', { out })).rejects.toThrow('under its own folder');
});

test.each([
  ['tables', ['dev', 'prod']],
  ['{ gold: "s3://lake/gold" }', ['prod']],
  ['../elsewhere', ['prod']],
])('no two targets write the same tables with the lakehouse %s', async (lakehouse, targets) => {
  const project = scratchProject({
    'medallion.yaml': `name: p\nlakehouse: ${lakehouse}\ntables: {}`,
  });
  const { file } = await project.ask('generate/databricks');
  expect(Object.keys(parse(readFileSync(file, 'utf8')).targets)).toEqual(targets);
});
