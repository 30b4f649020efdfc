import { globSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { openServer } from '../exchange/support.ts';
import { serveHere } from '../serving/support.ts';
import { medallion, medallionJson } from '../support/cli.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';
import { ask, stubVariables } from './support/asking.ts';
import { refusal } from './support/databricks-catalog.ts';
import { mockDatabricks } from './support/databricks.ts';

const NAME = 'main.risk.amount';
const project = scratchProject(LOANS);
let tracking, mock: Awaited<ReturnType<typeof mockDatabricks>>;

const push = (more = {}) =>
  project.ask('exchange/push', { model: 'amount', name: NAME, to: { url: 'databricks' }, ...more });
const described = () =>
  globSync('.medallion/**/MLmodel', { cwd: project.folder }).map((it) =>
    path.join(project.folder, it),
  );

beforeAll(async () => {
  mock = await mockDatabricks((tracking = await serveHere()));
  stubVariables({ ...mock.variables, MLFLOW_TRACKING_URI: 'databricks://robot' });
  await medallionJson(project.folder, 'train', 'amount');
});
afterAll(async () => {
  vi.unstubAllEnvs();
  mock.close();
  await tracking[Symbol.asyncDispose]();
});

test('a short name or a missing signature is refused before anything is sent', async () => {
  await expect(push({ name: undefined })).rejects.toThrow('as catalog.schema.model');
  const texts = described().map((file) => [file, readFileSync(file, 'utf8')] as const);
  for (const [file, text] of texts) writeFileSync(file, text.replace(/^ {2}outputs:/m, '  other:'));
  await expect(push()).rejects.toThrow('signature has inputs and outputs');
  for (const [file, text] of texts) writeFileSync(file, text);
  expect(mock.seen).toEqual([]);
});

test('a push that breaks off leaves nothing to promote, and is taken up again', async () => {
  mock.meddle = ({ path }) => {
    if (path.includes('/fs/files/Models')) throw refusal(403, 'PERMISSION_DENIED', 'No.');
  };
  await expect(push()).rejects.toThrow('does not allow this');
  expect(await ask('databricks', 'databricks/versions', { model: NAME })).toEqual([]);
  const promotion = { model: NAME, version: 1, alias: 'champion' };
  await expect(ask('databricks', 'databricks/setAlias', promotion)).rejects.toThrow('not READY');

  mock.meddle = () => undefined;
  const pushed = await medallionJson(project.folder, 'push', '--model', 'amount', '--as', NAME);
  expect(pushed.version).toEqual({ name: NAME, server_version: 1, outcome: 'created' });
  expect(pushed.link).toContain(`${mock.url}/ml/experiments/`);
  expect(described().map((file) => readFileSync(file, 'utf8'))).toContain(
    String(mock.files.get('/Models/main/risk/amount/1/MLmodel')),
  );
  expect((await push()).version).toMatchObject({ server_version: 1, outcome: 'unchanged' });
});

test.each(['AWS_PRESIGNED_URL', 'AZURE_SAS_URI', 'AZURE_ADLS_GEN2_SAS_URI'])(
  "a run's artifacts go and come back by %s",
  async (type) => {
    mock.linkType = type;
    const [{ run_id }] = await project.ask('models/list').then(([model]) => model.versions);
    const to = { url: 'databricks' };
    const { runs } = await project.ask('exchange/push', { run_id, to, experiment: type });
    const there = (await openServer(to)).runs;
    expect(await there.experiments()).toContainEqual(
      expect.objectContaining({ name: `/Users/ana@example.com/${type}` }),
    );
    const plots = await ask('databricks', 'runs/plots', { run_id: runs[0].server_run_id });
    expect(plots).not.toBeNull();
    expect(plots).toEqual(await project.ask('runs/plots', { run_id }));
  },
);

test('an alias moves between versions, with no project at hand', async () => {
  await project.ask('models/train', { model: 'amount' });
  await push();
  const nowhere = scratchFolder();
  const promotion = { model: NAME, version: 1, alias: '@Champion' };
  await ask('databricks', 'databricks/setAlias', promotion);
  expect((await medallion(nowhere, 'databricks', 'promote', NAME, '--version', '2')).stdout).toBe(
    `${NAME}@champion is now version 2. It was version 1.\n`,
  );
  expect(
    await medallionJson(nowhere, 'databricks', 'models', NAME, '--profile', 'robot'),
  ).toMatchObject([
    { version: 1, aliases: [] },
    { version: 2, aliases: ['champion'], metrics: { rmse: expect.any(Number) } },
  ]);
  const latest = { ...promotion, alias: 'latest' };
  await expect(ask('databricks', 'databricks/setAlias', latest)).rejects.toThrow('Try "champion"');
});

test('the command line lists and queries a connection, with no project at hand', async () => {
  const nowhere = scratchFolder();
  expect((await medallion(nowhere, 'catalog', 'databricks', 'main')).stdout).toMatch(
    /sales +schema/,
  );
  const query = ['sql', '--on', 'databricks', 'SELECT * FROM range(2)'];
  expect(await medallionJson(nowhere, ...query)).toEqual([
    { id: 0, cidade: 'São Paulo' },
    { id: 1, cidade: 'Forlì' },
  ]);
  expect(await medallion(nowhere, 'catalog', 'databrix')).toMatchObject({ code: 2 });
});
