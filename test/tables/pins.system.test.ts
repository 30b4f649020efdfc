import { cpSync, existsSync, readdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { OpenProject } from '../../src/engine/open-project.ts';
import { deleteVersion } from '../../src/registry/model-versions.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder } from '../support/folders.ts';
import { landingProject } from './landing-project.ts';

afterEach(() => vi.unstubAllEnvs());

function checkout(storage: string) {
  const project = scratchProject({
    'medallion.yaml': `name: test
lakehouse: ${JSON.stringify(storage)}
params: { rows: 200 }
tables:
  gold.rows:
    sql: SELECT range AS id, range % 7 AS x, range % 7 * 2.0 AS y FROM range(\${rows})
models:
  m: { table: gold.rows, task: regression, target: y, key: [id], learners: { linear: {} } }
`,
  });
  return {
    ...project,
    rebuild: (rows: number) => project.ask('tables/build', {}, { rows: String(rows) }),
    vacuum: (dry_run = false) =>
      project.ask('tables/vacuum', { table: 'gold.rows', retain_hours: 0, dry_run }),
    firstVersion: async () => (await project.sql('FROM gold.rows VERSION AS OF 0')).length,
    deleteVersion() {
      using open = new OpenProject(project.folder);
      deleteVersion(open.tracking.database, { name: 'm', version: 1 });
    },
  };
}

test("a vacuum keeps what another checkout's model learned from, until that is deleted", async () => {
  const storage = scratchFolder();
  const [ours, theirs] = [checkout(storage), checkout(storage)];
  await theirs.ask('models/train', { model: 'm' });
  await ours.rebuild(300);
  expect(await ours.vacuum()).toMatchObject({
    files: [],
    kept_versions: [0],
    kept_for: [{ model: 'm', model_version: 1, environment: null, table_version: 0 }],
  });
  expect(await ours.firstVersion()).toBe(200);

  theirs.deleteVersion();
  await theirs.rebuild(300);
  expect((await ours.vacuum()).kept_versions).toEqual([]);
  await expect(ours.firstVersion()).rejects.toThrow('vacuumed');
});

test("a vacuum asks every environment's registry, also where 0.1.0 recorded nothing", async () => {
  const storage = scratchFolder();
  const project = checkout(storage);
  vi.stubEnv('MEDALLION_ENV', 'prod');
  await project.ask('models/train', { model: 'm' });
  const sidecar = path.join(storage, 'gold/rows/_medallion');
  rmSync(sidecar, { recursive: true });

  vi.stubEnv('MEDALLION_ENV', 'dev');
  await project.rebuild(300);
  expect((await project.vacuum(true)).kept_for).toMatchObject([{ environment: 'prod' }]);
  expect(existsSync(sidecar)).toBe(false);
  await project.vacuum();
  expect(await project.firstVersion()).toBe(200);
  expect((await checkout(storage).vacuum()).kept_versions).toEqual([0]);
});

test('a vacuum stops at a pin that a newer release wrote', async () => {
  const storage = scratchFolder({ 'gold/rows/_medallion/pins/a.json': '{"format":2}' });
  const project = checkout(storage);
  await project.rebuild(300);
  await expect(project.vacuum()).rejects.toThrow('newer Medallion');
});

test('a vacuum keeps a live file that the disk spells in another letter case', async () => {
  const project = landingProject({ 'a.csv': 'id\n1\n' });
  await project.build();
  const table = path.join(project.folder, 'lakehouse/bronze/t');
  const live = readdirSync(table).find((name) => name.endsWith('.parquet'))!;
  cpSync(path.join(table, live), path.join(table, 'stray.parquet'));
  renameSync(path.join(table, live), path.join(table, live.replace('part', 'PART')));

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 48 * 3_600_000 });
  const vacuum = project.ask('tables/vacuum', { table: 'bronze.t', retain_hours: 0 });
  expect((await vacuum.finally(() => vi.useRealTimers())).files).toEqual(['stray.parquet']);
});
