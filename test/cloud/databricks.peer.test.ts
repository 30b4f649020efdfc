import { execFile } from 'node:child_process';
import { globSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { PEER_ENV, PEER_PYTHON } from '../../scripts/lib/python.ts';
import { installedPath } from '../../src/core/installation.ts';
import { silentTask } from '../../src/core/task.ts';
import { queryRows } from '../../src/lakehouse/query/rows.ts';
import { loadArrow } from '../../src/lakehouse/remote/load-rows.ts';
import { RemoteLakehouse } from '../../src/lakehouse/remote/remote-lakehouse.ts';
import { serveHere } from '../serving/support.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { ask, stubVariables } from './support/asking.ts';
import { mockDatabricks } from './support/databricks.ts';

const SCHEDULE = 'schedule: { cron: "0 6 * * 1", timezone: Europe/Rome }\n';

describeWith([PYTHON], "Databricks's own clients, on the mock workspace", () => {
  const files = { ...LOANS, 'medallion.yaml': LOANS['medallion.yaml'] + SCHEDULE };
  const [project, deployed] = [scratchProject(files), scratchProject(files)];
  let tracking, mock, peer;

  beforeAll(async () => {
    mock = await mockDatabricks((tracking = await serveHere()));
    stubVariables(mock.variables);
    await project.ask('models/train', { model: 'amount' });
    const name = 'main.risk.ours';
    await project.ask('exchange/push', { model: 'amount', name, to: { url: 'databricks' } });
    await ask('databricks', 'databricks/setAlias', { model: name, version: 1, alias: 'champion' });
    const { file: bundle } = await deployed.ask('generate/databricks', {}, { least_r2: '0.5' });
    const [described] = globSync('.medallion/**/MLmodel', { cwd: project.folder });
    const model = path.join(project.folder, path.dirname(described!));
    const byFilesApi = { MLFLOW_USE_DATABRICKS_SDK_MODEL_ARTIFACTS_REPO_FOR_UC: 'true' };
    const byLinks = { MLFLOW_DISABLE_DATABRICKS_SDK_FOR_RUN_ARTIFACTS: 'true' };
    peer = await askPeer(
      'databricks_client.py',
      { model, bundle },
      { ...mock.variables, ...byFilesApi, ...byLinks, DATABRICKS_AUTH_TYPE: 'pat' },
    );
  });
  afterAll(async () => {
    vi.unstubAllEnvs();
    mock.close();
    await tracking[Symbol.asyncDispose]();
  });

  test('the SDK signs in as a service principal, and pages through the catalog', () => {
    expect(peer.catalog).toEqual({
      catalogs: ['samples', 'main', 'locked'],
      schemas: ['sales', 'empty'],
      tables: { orders: 'MANAGED', 'by-month': 'VIEW', events: 'EXTERNAL' },
      columns: ['bigint', 'string'],
      user: 'ana@example.com',
    });
  });

  test('the SDK runs, reads and cancels statements', () => {
    expect(peer.statements).toEqual({
      ...{ ids: ['0', '1', '2', '3', '4'], truncated: true, linked: [0, 1, 2], next: 1 },
      ...{ cancelled: 'CANCELED', failed: 'BAD_REQUEST' },
    });
  });

  test('MLflow reads the version that we pushed, and we read the one that it registered', async () => {
    expect(peer.models).toEqual({
      models: ['main.risk.ours', 'main.risk.theirs'],
      ours: ['1', 'READY', expect.arrayContaining(['inputs', 'outputs'])],
      metrics: expect.arrayContaining(['rmse']),
    });
    const versions = await ask('databricks', 'databricks/versions', { model: 'main.risk.theirs' });
    expect(versions).toMatchObject([{ aliases: ['challenger'], metrics: { rmse: 1.5 } }]);
    const note = { run_id: versions[0].run_id, path: 'notes/a.txt' };
    expect(await ask('databricks', 'runs/preview', note)).toMatchObject({ text: 'olá' });
  });

  test('every type that pyarrow writes arrives exactly', async () => {
    const streams = ReadableStream.from([Buffer.from(peer.arrow, 'base64')]);
    const catalog: any = {
      fetch: (session) => loadArrow(session, streams),
      [Symbol.asyncDispose]() {},
    };
    const lakehouse = new RemoteLakehouse(async () => catalog, { task: silentTask() });
    const rows = (await Array.fromAsync(queryRows(lakehouse, ''))).flatMap((it) => it.rows);
    const moment = '1969-12-31T23:59:59.999999';
    const full = {
      ...{ byte: -128, long: '9223372036854775807', float: 0.1, double: '-Infinity', flag: true },
      ...{ decimal: '-9999999999999999999999999999.0000000001', text: 'ação 🙂', large: '' },
      ...{ bytes: 'AP8=', day: '0001-01-01', zoned: `${moment}Z`, local: moment, void: null },
      ...{ span: 'PT90.000001S', list: [[1, null], null, []], map: { k: 1.5, n: null } },
      struct: { 'a b': '1.50', at: `${moment}Z` },
    };
    const empty = Object.fromEntries(Object.keys(full).map((name) => [name, null]));
    expect(rows).toEqual(Array(9).fill([empty, full]).flat());
  });

  test("the Jobs API has every field of the bundle's job", () => {
    expect(peer.job.understood).toEqual(peer.job.written);
    expect(peer.job.understood.schedule).toEqual({
      quartz_cron_expression: '0 0 6 ? * MON',
      timezone_id: 'Europe/Rome',
    });
  });

  test.skipIf(process.platform === 'win32')(
    "the job's script keeps the registry between runs",
    async () => {
      const launcher = pathToFileURL(installedPath('src', 'cli', 'main.ts')).href;
      const medallion = scratchFolder({
        'package.json': JSON.stringify({ name: 'medallion', version: '1.0.0', bin: 'start.mjs' }),
        'start.mjs': `#!/usr/bin/env node\nawait import(${JSON.stringify(launcher)});`,
      });
      const archive = path.join(scratchFolder(), 'loans-prod.tar');
      const script = [
        path.join(deployed.folder, 'medallion_job.py'),
        deployed.folder,
        medallion,
        archive,
      ];
      const env = { ...PEER_ENV, npm_config_offline: 'true' };
      const runJob = () => promisify(execFile)(PEER_PYTHON, script, { env });
      expect((await runJob()).stdout).toMatch(/r2 >= 0\.5/);
      deployed.replace('medallion.yaml', 'linear: {}', 'linear: { l2: 0.5 }');
      expect((await runJob()).stdout).toMatch(/version 2/i);
    },
  );
});
