import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { startMedallionServer } from '../../scripts/lib/servers.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { medallion, medallionJson, startMedallion } from '../support/cli.ts';
import { scratchProject } from '../support/engine.ts';
import { watchingEngine } from '../support/engine-process.ts';
import { scratchFolder } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';
import { clientOf, FILES, serveHere, TOKEN } from './support.ts';

const emptyProject = () => scratchFolder({ 'medallion.yaml': 'name: p\ntables: {}' });

test('every acknowledged write survives a kill, and the token is in no file', async () => {
  const folder = emptyProject();
  await using server = await startMedallionServer(folder, { env: { MEDALLION_TOKEN: TOKEN } });
  expect(server.token).toBe(TOKEN);
  const { must, send, newRun } = clientOf(server);
  const run_id = await newRun({ run_name: 'from Python' });
  await must('POST registered-models/create', { name: 'm' });
  await must('POST model-versions/create', { name: 'm', source: 's3://bucket/m' });
  const libraries = `/proc/${server.pid}/maps`;
  if (existsSync(libraries)) expect(readFileSync(libraries, 'utf8')).not.toMatch(/duckdb/);

  const acknowledged: number[] = [];
  let steps = 0;
  const keepWriting = async () => {
    for (;;) {
      const step = steps++;
      await send('PUT', `${FILES}/0/${run_id}/artifacts/${step}`, String(step));
      await must('POST runs/log-metric', { run_id, key: 'm', value: step, step, timestamp: 1 });
      if (acknowledged.push(step) === 100) process.kill(server.pid, 'SIGKILL');
    }
  };
  await Promise.allSettled([keepWriting(), keepWriting(), keepWriting()]);
  expect(acknowledged.length).toBeGreaterThanOrEqual(100);

  using open = new OpenProject(folder);
  const logged = open.tracking
    .metricHistory(run_id)
    .get('m')!
    .map(({ step }) => step);
  expect(logged).toEqual(expect.arrayContaining(acknowledged));
  const artifact = (step) =>
    readFileSync(path.join(open.tracking.artifactFolder(run_id), `${step}`));
  expect(acknowledged.map((step) => Number(artifact(step)))).toEqual(acknowledged);
  // The script may still be going, and will carry on with the next server.
  expect(await medallionJson(folder, 'runs')).toMatchObject([
    { name: 'from Python', status: 'RUNNING' },
  ]);
  expect(await medallionJson(folder, 'models')).toMatchObject([
    { name: 'm', versions: [{ version: 1, stage: 'None', run_id: null }] },
  ]);
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((each) =>
    each.isFile(),
  );
  const holdsToken = ({ parentPath, name }) =>
    readFileSync(path.join(parentPath, name)).includes(TOKEN);
  expect(files.filter(holdsToken)).toEqual([]);
});

test('serve says what stops it from starting', async () => {
  await using occupant = await serveHere();
  const { port } = new URL(occupant.url);
  const [taken, nowhere] = await Promise.all([
    medallion(emptyProject(), 'serve', '--port', port),
    medallion(scratchFolder(), 'serve', '--port', '0'),
  ]);
  expect(taken).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`Port ${port} is in use`),
  });
  expect(nowhere).toMatchObject({ code: 2, stderr: expect.stringContaining('no medallion.yaml') });
});

test.skipIf(process.platform === 'win32')('Ctrl+C ends serve cleanly', async () => {
  const { child, ended } = startMedallion(emptyProject(), 'serve', '--port', '0');
  child.stdout.once('data', () => child.kill('SIGINT'));
  expect(await ended).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/TOKEN=[\da-f]{48}\n$/),
  });
});

test('the API promotes a declared model only past its gates', async () => {
  const project = scratchProject(LOANS);
  await project.ask('pipeline/run');
  await project.ask('models/train', { model: 'amount' });
  await using strict = await startMedallionServer(project.folder, {
    args: ['--param', 'least_r2=2'],
  });
  await using usual = await serveHere(project.folder);
  const promote = (server, version) =>
    clientOf(server).call('POST model-versions/transition-stage', {
      name: 'amount',
      version,
      stage: 'Production',
    });
  using open = new OpenProject(project.folder);
  const stages = () => open.registry.versions('amount').map(({ stage }) => stage);

  expect(await promote(strict, '2')).toMatchObject({
    status: 403,
    body: { message: expect.stringContaining('It fails "r2 >= 2"') },
  });
  expect(stages()).toEqual(['Production', 'Staging']);

  expect((await promote(usual, '2')).status).toBe(200);
  expect(stages()).toEqual(['Archived', 'Production']);
  expect(open.registry.history('amount').at(-1)).toMatchObject({
    action: 'promote',
    version: 2,
    replaced: 1,
    checks: [{ passed: true }, { name: 'r2 >= 0.8', passed: true }],
  });

  // Naming a good run does not vouch for files that are elsewhere.
  const { run_id } = open.registry.production('amount')!;
  await usual.must('POST model-versions/create', {
    name: 'amount',
    run_id,
    source: 's3://bucket/m',
  });
  expect((await promote(usual, '3')).body.message).toMatch(/kept outside the project/);

  await usual.must('POST registered-models/rename', { name: 'amount', new_name: 'free' });
  const back = await usual.call('POST registered-models/rename', {
    name: 'free',
    new_name: 'amount',
  });
  expect(back.status).toBe(403);

  project.write({ 'medallion.yaml': 'models: [' });
  const unknowable = { name: 'free', version: '3', stage: 'Production' };
  expect((await usual.call('POST model-versions/transition-stage', unknowable)).status).toBe(400);
});

test("the editor's engine keeps an address across reloads, and sees what a client logs", async () => {
  const folder = emptyProject();
  const first = watchingEngine(folder).engine;
  const { url } = await first.call(folder, 'server/start', { token: TOKEN });
  expect(await first.call(folder, 'server/start', { token: TOKEN })).toEqual({ url });
  expect(readdirSync(folder)).toEqual(['medallion.yaml']);

  const again = { port: Number(new URL(url).port), token: TOKEN, scheme: 'vscodium' };
  const rival = await watchingEngine(folder).engine.call(folder, 'server/start', again);
  expect(rival.url).not.toBe(url);
  first.dispose();
  const { engine: reloaded, changes } = watchingEngine(folder);
  expect(await reloaded.call(folder, 'server/start', again)).toEqual({ url });

  const client = clientOf({ url, token: TOKEN });
  const run_id = await client.newRun();
  await expect.poll(() => changes, { timeout: 30_000 }).toContain('runs');
  expect(await reloaded.call(folder, 'runs/search', {})).toMatchObject([{ run_id }]);
  expect((await client.send('GET', '/')).body).toContain('vscodium://medallion.medallion/run');
});
