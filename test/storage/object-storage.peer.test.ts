import { statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { OpenProject } from '../../src/engine/open-project.ts';
import { watchProject } from '../../src/engine/watch.ts';
import { medallion } from '../support/cli.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { emptyCache, isolateEachTest, setVariables } from './environment.ts';
import { testFailing } from './failing.ts';
import { testForeignFiles } from './foreign-files.ts';
import { AZURITE, SECRET, startAzurite, startDeltaRs, startMoto } from './services.ts';
import { COMMITS, failureOf, filesUnder, remoteProject, type Rig } from './support.ts';
import { testUsing } from './using.ts';

describeWith([PYTHON, AZURITE], 'object storage', () => {
  const [s3, azure] = [{} as Rig, {} as Rig];
  isolateEachTest();
  beforeAll(async () => {
    s3.deltaRs = azure.deltaRs = startDeltaRs();
    [s3.service, azure.service] = await Promise.all([startMoto(), startAzurite()]);
  });
  afterAll(() => [s3.deltaRs, s3.service, azure.service].forEach((server) => server?.stop()));
  beforeEach(() => {
    for (const { service } of [s3, azure]) {
      service.relay.reset();
      setVariables(service.variables);
    }
  });

  describe.each([
    ['S3', s3],
    ['Azure', azure],
  ])('on %s', (_, rig) => {
    testUsing(rig);
    testFailing(rig);
  });

  test('two command lines that share a tiny cache build across both services at once', async () => {
    const cache = emptyCache();
    setVariables({ MEDALLION_STORAGE_CACHE_GB: '0.000001' });
    const gold = remoteProject(azure, {}).at;
    const tables = {
      'bronze.t': { source: '${at}/*.csv' },
      'gold.t': { sql: 'SELECT n % 3 AS part, n FROM bronze.t', partition_by: 'part' },
    };
    const lake = remoteProject(s3, tables, { lakehouse: { bronze: '${at}/bronze', gold } });
    await lake.put('a.csv', `n\n${Array.from({ length: 1000 }, (_, n) => n).join('\n')}\n`);
    const builds = await Promise.all([1, 2].map(() => medallion(lake.folder, 'build')));
    expect(builds.filter(({ code }) => code === 0).length).toBeGreaterThan(0);
    for (const { code, stderr } of builds) if (code !== 0) expect(stderr).toMatch(/Another writer/);

    expect(await lake.sql('SELECT sum(n) AS n FROM gold.t')).toEqual([{ n: 499_500 }]);
    expect(await lake.ask('tables/history', { table: 'bronze.t' })).toHaveLength(1);
    const kept = filesUnder(path.join(cache, 'files')).map((file) => statSync(file).size);
    expect(kept.reduce((a, b) => a + b, 0)).toBeLessThanOrEqual(1000);
  });

  test('a silent server holds up no other layer, and is named once it is given up on', async () => {
    const silver = remoteProject(azure, {}).at;
    const tables = { 'silver.t': { sql: 'SELECT 1 AS n' }, 'gold.t': { sql: 'SELECT 2 AS n' } };
    const lake = remoteProject(s3, tables, { lakehouse: { bronze: 's3://silent', silver } });
    s3.service.relay.spoil(/./, 'stay silent', Infinity);
    await lake.build();
    expect(await lake.sql('FROM silver.t UNION ALL FROM gold.t')).toEqual([{ n: 1 }, { n: 2 }]);
    expect(s3.service.relay.passed).toEqual([]);

    using open = new OpenProject(lake.folder);
    const told: string[] = [];
    const watcher = watchProject(open, (topics) => told.push(...topics));
    onTestFinished(() => watcher[Symbol.dispose]());
    const list = () => open.lakehouse.list({ wait: false });
    const early = await list();
    expect([early[0], early[2]]).toMatchObject([{ name: 'bronze.*', pending: true }, { rows: 1 }]);
    const error = `Cannot reach the S3 bucket "silent" at ${s3.service.relay.url}: it does not answer.`;
    await expect
      .poll(list, { timeout: 60_000, interval: 500 })
      .toMatchObject([{ error: expect.stringContaining(error) }, { rows: 1 }, { rows: 1 }]);
    await expect.poll(() => told, { timeout: 60_000 }).toContain('tables');
  });

  test('a server that ignores conditions is never committed to', async () => {
    // Other settings make it another connection, which has yet to prove itself.
    setVariables({ AWS_REGION: 'eu-south-1' });
    const lake = remoteProject(s3, { 'gold.t': { sql: 'SELECT 1 AS n' } });
    s3.service.relay.spoil(/^PUT/, 'ignore the condition', Infinity);
    await expect(lake.build()).rejects.toThrow(/ignores conditional writes/);
    expect(s3.service.relay.matching(COMMITS)).toEqual([]);
  });

  test('an AWS profile gives the endpoint and the keys, and a public bucket needs none', async () => {
    const { relay } = s3.service;
    const lake = remoteProject(s3, {});
    const file = path.join(scratchFolder(), 'config');
    const keys = `aws_access_key_id = MINIO\naws_secret_access_key = ${SECRET}`;
    writeFileSync(
      file,
      `[profile lab]\nregion = sa-east-1\nendpoint_url = ${relay.url}\n${keys}\n`,
    );
    setVariables({ AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined });
    expect((await failureOf(lake.sql('FROM gold.t'))).message).toMatch(/no AWS credentials/);

    setVariables({ AWS_SKIP_SIGNATURE: 'true' });
    await lake.ask('tables/list');
    expect(relay.passed.at(-1)!.headers).not.toHaveProperty('authorization');

    setVariables({ AWS_SKIP_SIGNATURE: undefined, AWS_ENDPOINT_URL: undefined });
    setVariables({ AWS_CONFIG_FILE: file, AWS_PROFILE: 'lab' });
    expect(await lake.ask('tables/list')).toEqual([]);
    expect(relay.passed.at(-1)!.headers.authorization).toMatch(/Credential=MINIO\/\d+\/sa-east-1/);
  });

  test('each request to Azure carries the newest token', async () => {
    const { relay } = azure.service;
    const lake = remoteProject(azure, {});
    setVariables({ AZURE_STORAGE_CONNECTION_STRING: undefined });
    setVariables({ AZURE_STORAGE_ENDPOINT: `${relay.url}/team` });
    await expect(lake.sql('FROM gold.t')).rejects.toThrow(/No Azure sign-in/);
    for (const token of ['first', 'second']) {
      setVariables({ AZURE_STORAGE_TOKEN: token });
      // Azurite takes a token only over HTTPS.
      await expect(lake.sql('FROM gold.t')).rejects.toMatchObject({ reason: 'connection' });
      expect(relay.passed.at(-1)!.headers.authorization).toBe(`Bearer ${token}`);
    }
  });

  test('a source that is replaced while it is being fetched is not loaded', async () => {
    const lake = remoteProject(azure, { 'bronze.t': { source: '${at}/a.csv' } });
    await lake.put('a.csv', 'n\n1\n');
    azure.service.relay.fault = ({ method, url }) =>
      method === 'GET' &&
      url.endsWith('a.csv') &&
      lake.put('a.csv', 'n\n2\n').then(() => undefined);
    await expect(lake.build()).rejects.toThrow(/changed while it was being read/);
    azure.service.relay.reset();
    await lake.build();
    expect(await lake.sql('SELECT n FROM bronze.t')).toEqual([{ n: 2 }]);
  });

  testForeignFiles(azure);
});
