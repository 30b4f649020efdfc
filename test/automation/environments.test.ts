import { existsSync } from 'node:fs';
import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { loadProject } from '../../src/project/load.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';

afterEach(() => vi.unstubAllEnvs());

const YAML = `name: sales
params: { shop: 001, rows: 10 }
tables: {}
environments:
  test: { params: &small { shop: 007 } }
  demo: { params: *small }
  prod: { params: { rows: 1000 }, lakehouse: 'tables/\${shop}' }
  typo: { params: { row: 1 } }
`;

function load(environment: string, overrides = {}) {
  vi.stubEnv('MEDALLION_ENV', environment);
  return loadProject(scratchFolder({ 'medallion.yaml': YAML }), overrides);
}

test("an environment's params come between the project's and the command line's", () => {
  expect(load('').params).toEqual({ shop: '001', rows: '10' });
  expect(load('dev').params).toEqual({ shop: '001', rows: '10' });
  expect(load('demo').params).toEqual({ shop: '007', rows: '10' });
  expect(load('prod', { shop: '2' }).params).toEqual({ shop: '2', rows: '1000' });
});

test.each([
  ['prd', 'no environment "prd"'],
  ['../prod', 'cannot name an environment'],
  ['typo', 'no param "row"'],
])('%s is refused', (environment, message) => {
  expect(() => load(environment)).toThrow(message);
});

test('the default lakehouse means the same when it is spelled out', () => {
  vi.stubEnv('MEDALLION_ENV', 'test');
  const folder = scratchFolder({ 'medallion.yaml': `${YAML}lakehouse: lakehouse` });
  expect(loadProject(folder).layers.gold).toBe(
    path.join(folder, 'lakehouse/environments/test/gold'),
  );
});

test('each has its own tables, runs and registry', async () => {
  const project = scratchProject(LOANS);
  project.replace(
    'medallion.yaml',
    'tables:',
    'environments: { prod: { lakehouse: real } }\ntables:',
  );
  vi.stubEnv('MEDALLION_ENV', 'test');
  await project.ask('pipeline/run');
  expect(await project.ask('models/list')).toMatchObject([{ versions: [{ stage: 'Production' }] }]);

  for (const other of ['', 'prod']) {
    vi.stubEnv('MEDALLION_ENV', other);
    expect(await project.ask('runs/search')).toEqual([]);
    expect(await project.ask('tables/describe', { table: 'bronze.loans' })).toBeNull();
  }
  await project.ask('tables/build', { tables: ['bronze.loans'] });
  expect(existsSync(path.join(project.folder, 'real', 'bronze', 'loans'))).toBe(true);
});

test("no workflow is written that would let a push to any branch overwrite prod's tables", async () => {
  const shared = 'name: sales\nlakehouse: s3://lake/sales\ntables: {}\n';
  const project = scratchProject({ 'medallion.yaml': shared, '.git/HEAD': '' });
  await expect(project.ask('generate/ci', {})).rejects.toThrow('environments.test.lakehouse');

  project.write({ 'medallion.yaml': `${shared}environments: { test: { lakehouse: trial } }` });
  expect(existsSync((await project.ask('generate/ci', {})).file)).toBe(true);
});
