import { globSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { scratchProject } from '../support/engine.ts';
import { LOANS } from '../support/loans.ts';

async function failuresOf(project) {
  const { passed, checks } = await project.ask('doctor/examine');
  const failed = checks.filter(({ status }) => status === 'failed');
  expect(passed).toBe(failed.length === 0);
  return Object.fromEntries(failed.map(({ name, detail }) => [name, detail]));
}

test('examines the machine where there is no project, and writes nothing', async () => {
  const project = scratchProject({});
  expect((await project.ask('doctor/examine')).checks).toEqual(
    expect.arrayContaining([
      { name: 'DuckDB', status: 'ok', detail: expect.stringMatching(/^v\d/) },
      expect.objectContaining({ name: 'Project', status: 'skipped' }),
    ]),
  );
  expect(globSync('{*,.*}', { cwd: project.folder })).toEqual([]);
});

test('names each fault of a project, and not only the first', async () => {
  const project = scratchProject(LOANS);
  await project.ask('pipeline/run');
  expect(await failuresOf(project)).toEqual({});

  const [model] = globSync('.medallion/**/model.json', { cwd: project.folder });
  writeFileSync(path.join(project.folder, model), '{"format": 1, "fitt');
  project.write({ 'lakehouse/gold/errors/_delta_log/00000000000000000000.json': '{"add' });
  project.replace('medallion.yaml', 'linear: {}', 'big: { use: "spark:linear" }');
  vi.stubEnv('SPARK_REMOTE', '');
  expect(await failuresOf(project)).toMatchObject({
    Tables: expect.stringContaining('gold.errors'),
    Models: expect.stringContaining('model.json'),
    Spark: expect.stringContaining('SPARK_REMOTE'),
  });
});
