import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { toProblem } from '../../src/core/errors.ts';
import { openStorage } from '../../src/lakehouse/storage/open-storage.ts';
import { accessTo } from '../../src/platforms/azure/access.ts';
import { scratchProject } from '../support/engine.ts';
import { openProject } from '../support/projects.ts';
import { isolateEachTest, setVariables } from './environment.ts';
import { startListener } from './listener.ts';
import { failureOf } from './support.ts';

isolateEachTest();

const withSettings = (text: string) => openProject({ 'medallion.yaml': `name: p\n${text}` });

describe('places in a project file', () => {
  test('a lakehouse holds the layers, and a layer may have a place of its own', () => {
    expect(withSettings('lakehouse: S3A://lake//a b/\ntables:').layers.gold).toBe(
      's3://lake/a b/gold',
    );
    const gold = 'abfss://My Space@onelake.dfs.fabric.microsoft.com/Gold.Lakehouse/Tables';
    const { layers, folder } = withSettings(`lakehouse: { bronze: raw, gold: ${gold} }\ntables:`);
    const [bronze, silver] = ['raw', 'lakehouse/silver'].map((name) => path.join(folder, name));
    expect(layers).toEqual({ bronze, silver, gold });
  });

  test.each([
    ['lakehouse: gs://lake\ntables:', /gs:\/\/ cannot be used/],
    ['lakehouse: s3://key:hunter2@lake/x\ntables:', /An S3 address is/],
    ['lakehouse: s3://localhost:9000/lake\ntables:', /AWS_ENDPOINT_URL/],
    ['lakehouse: s3://lake/a/../b\ntables:', /Write it in full/],
    ['lakehouse: { bronze: s3://lake/a, gold: s3://lake/a/b }\ntables:', /share a folder/],
    ['tables: { silver.t: { delta: "abfss://team.dfs.core.windows.net/t" } }', /CONTAINER@/],
    ['tables: { bronze.t: { source: "abfss://c@h/t.csv?sv=1&sig=hunter2" } }', /no signature/],
  ])('%j is refused at its line', async (text, message) => {
    const error = await failureOf((async () => withSettings(text))());
    expect(error).toMatchObject({ reason: 'project', location: { line: 2 } });
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain('hunter2');
  });
});

test("a log may name files of its own bucket, and no other's or this machine's", () => {
  const storage = openStorage('s3://lake/gold/t');
  const spellings = ['a.parquet', '../t/a.parquet', 's3a://lake/gold/t/a.parquet'];
  expect(new Set(spellings.map((file) => storage.identify(file)))).toEqual(
    new Set(['gold/t/a.parquet']),
  );
  for (const file of ['/data/a', 'C:\\a', '../../../a', 's3://other/a', 'gs://lake/a']) {
    expect(() => storage.identify(file)).toThrow(/other storage/);
  }
});

describe('approved hosts', () => {
  const TEAM = 'team.dfs.core.windows.net';

  test.each([
    (at: string) => ({ lakehouse: at, tables: { 'gold.t': { sql: 'SELECT 1 AS n' } } }),
    (at: string) => ({ tables: { 'gold.t': { source: `${at}/*.csv` } } }),
    (at: string) => ({ tables: { 'silver.t': { delta: at }, 'gold.t': { sql: 'FROM silver.t' } } }),
  ])('nothing goes to a host until it is approved: %#', async (settings) => {
    using server = await startListener('hang up');
    setVariables({ AZURE_STORAGE_TOKEN: 'hunter2', MEDALLION_APPROVED_HOSTS: '127.0.0.1' });
    const file = { name: 'p', ...settings(`abfss://c@${server.host}/x`) };
    const project = scratchProject({ 'medallion.yaml': JSON.stringify(file) });
    expect(toProblem(await failureOf(project.ask('tables/build')))).toMatchObject({
      reason: 'connection',
      message: expect.stringContaining('MEDALLION_APPROVED_HOSTS'),
      unapproved_host: server.host,
    });
    await project.ask('tables/list');
    expect(server.connections).toBe(0);
  });

  test('a host is approved by the list, or by naming its account', () => {
    setVariables({ AZURE_STORAGE_ACCOUNT_NAME: 'team', AZURE_STORAGE_SAS_TOKEN: 'sig=1' });
    expect(accessTo(TEAM)).toMatchObject({
      endpoint: 'https://team.blob.core.windows.net',
      sas: 'sig=1',
    });
    for (const host of ['other.dfs.core.windows.net', 'team.example', `${TEAM}.example`]) {
      expect(() => accessTo(host)).toThrow(`${host} is not an approved host`);
    }
    setVariables({ MEDALLION_APPROVED_HOSTS: 'a.example, Other.dfs.core.windows.net' });
    expect(accessTo('other.dfs.core.windows.net').sas).toBeUndefined();
  });

  test("an account's secret goes to its own endpoint, whatever host the project names", () => {
    setVariables({ AZURE_STORAGE_CONNECTION_STRING: 'AccountName=team;AccountKey=a2V5==' });
    expect(accessTo('team.example')).toMatchObject({
      endpoint: 'https://team.blob.core.windows.net',
      key: 'a2V5==',
    });
  });

  test('a token is not sent unencrypted beyond this machine', () => {
    setVariables({ AZURE_STORAGE_ENDPOINT: 'http://storage.example/team' });
    expect(() => accessTo(TEAM)).toThrow(/unencrypted/);
  });
});
