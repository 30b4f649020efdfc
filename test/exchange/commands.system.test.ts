import { afterEach, expect, test, vi } from 'vitest';
import { serveHere, TOKEN } from '../serving/support.ts';
import { medallion, medallionJson } from '../support/cli.ts';
import { scratchFolder } from '../support/folders.ts';
import { experiment, run, version } from './mlruns.ts';
import { askServer, EMPTY } from './support.ts';

const folder = scratchFolder({
  ...EMPTY,
  ...experiment(1, 'theirs'),
  ...run('a', { files: { 'artifacts/model/MLmodel': 'flavors: {}' } }),
  ...version('price', 1, 'a'),
});
afterEach(() => vi.unstubAllEnvs());

test('import-runs says what it added', async () => {
  const { stdout } = await medallion(folder, 'import-runs', 'mlruns');
  expect(stdout).toBe('Imported 1 run, 1 model version and 1 file.\n');
});

test('push takes its server from the environment, and never prints a credential', async () => {
  await using server = await serveHere();
  vi.stubEnv('MLFLOW_TRACKING_URI', '');
  expect(await medallion(folder, 'push', 'a')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Set MLFLOW_TRACKING_URI'),
  });

  vi.stubEnv('MLFLOW_TRACKING_URI', server.url.replace('//', '//ana:segredo@'));
  const refused = await medallion(folder, '--json', 'push', 'a');
  expect(refused.stderr).toContain(`${server.url} wants a valid token or password`);
  expect(JSON.stringify(refused)).not.toContain('segredo');

  vi.stubEnv('MLFLOW_TRACKING_URI', server.url);
  vi.stubEnv('MLFLOW_TRACKING_TOKEN', TOKEN);
  expect(await medallionJson(folder, 'push', '--model', 'price', '--version', '1')).toMatchObject({
    runs: [{ run_id: 'a', outcome: 'created' }],
    version: { server_version: 1, outcome: 'created' },
  });
  expect(await askServer({ url: server.url, token: TOKEN }, 'models/list')).toMatchObject([
    { name: 'price' },
  ]);
});
