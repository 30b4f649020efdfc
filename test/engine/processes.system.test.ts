import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { silentTask } from '../../src/core/task.ts';
import { medallionJson, startMedallion } from '../support/cli.ts';
import { watchingEngine } from '../support/engine-process.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';

const ENDLESS = {
  'medallion.yaml': `name: p
tables:
  gold.rows:
    sql: SELECT sin(i) AS a, cos(3 * i) AS b, tan(i) AS y FROM range(50000) t(i)
models:
  m:
    table: gold.rows
    task: regression
    target: y
    learners: { gradient_boosting: { n_estimators: 100000, learning_rate: 0.001 } }
`,
};
const PATIENTLY = { timeout: 60_000, interval: 100 };

function startEngine(folder) {
  const { engine, changes } = watchingEngine(folder);
  const statuses = async () => {
    const runs = await engine.call(folder, 'runs/search', {});
    return runs.map(({ status }) => status).join();
  };
  return { engine, changes, statuses };
}

/** Starts training, and returns once both the parent run and its child are going. */
async function startTraining(start) {
  const folder = scratchFolder(ENDLESS);
  const watcher = startEngine(folder);
  const started = start(folder, watcher.engine);
  await expect.poll(watcher.statuses, PATIENTLY).toBe('RUNNING,RUNNING');
  const allKilled = () => expect.poll(watcher.statuses, PATIENTLY).toBe('KILLED,KILLED');
  return { ...watcher, started, allKilled };
}

const trainIn = (signal?) => (folder, engine) =>
  engine.call(folder, 'models/train', { model: 'm' }, silentTask(signal)).catch((error) => error);

test('the engine writes nothing by looking, and reports what a terminal changes', async () => {
  const folder = scratchFolder(ENDLESS);
  const { engine, changes } = startEngine(folder);
  for (const method of [
    'tables/list',
    'models/list',
    'project/check',
    'project/lineage',
  ] as const) {
    await engine.call(folder, method, {});
  }
  expect(readdirSync(folder)).toEqual(['medallion.yaml']);

  await medallionJson(folder, 'build');
  await expect.poll(() => changes, PATIENTLY).toContain('tables');
  expect(await engine.call(folder, 'tables/list', {})).toMatchObject([{ rows: 50_000 }]);
});

test('a project that lacked a query is watched in full once the query appears', async () => {
  const folder = scratchFolder({ 'medallion.yaml': 'name: p\ntables:\n  gold.a: { sql: a.sql }' });
  const { engine, changes } = startEngine(folder);
  expect(await engine.call(folder, 'project/check', {})).toMatchObject({ reason: 'project' });

  writeFiles(folder, { 'a.sql': 'SELECT 1 AS one' });
  await expect.poll(() => changes, PATIENTLY).toContain('project');
  await medallionJson(folder, 'build');
  await expect.poll(() => changes, PATIENTLY).toContain('tables');
});

test('a cancelled job has ended its runs by the time it answers', async () => {
  const cancellation = new AbortController();
  const { started, statuses } = await startTraining(trainIn(cancellation.signal));
  cancellation.abort();
  expect(await started).toMatchObject({ reason: 'cancelled' });
  expect(await statuses()).toBe('KILLED,KILLED');
});

test.each(['SIGINT', 'SIGKILL'])(
  'a command line that gets %s leaves no run going',
  async (signal) => {
    const { started, allKilled } = await startTraining((folder) =>
      startMedallion(folder, 'train', 'm'),
    );
    started.child.kill(signal);
    expect((await started.ended).code).not.toBe(0);
    await allKilled();
  },
);

describe.skipIf(process.platform === 'win32')('by process id', () => {
  const processes = () =>
    execFileSync('ps', ['-axo', 'pid=,ppid=,command='], { encoding: 'utf8' })
      .split('\n')
      .map((line) => line.trim().split(/\s+/))
      .map(([pid, parent, ...command]) => ({
        pid: +pid,
        parent: +parent,
        command: command.join(' '),
      }));

  function engineAndJob() {
    const all = processes();
    const engines = all.filter(({ parent }) => parent === process.pid).map(({ pid }) => pid);
    const job = all.find(
      ({ parent, command }) => engines.includes(parent) && command.endsWith('job.js'),
    )!;
    return { engine: job.parent, job: job.pid };
  }

  test('a job that is killed takes nothing else with it', async () => {
    const { started, allKilled } = await startTraining(trainIn());
    process.kill(engineAndJob().job, 'SIGKILL');
    expect((await started).message).toContain('ended early (SIGKILL)');
    await allKilled();
  });

  test('an engine that is killed leaves no job behind', async () => {
    const { started, allKilled } = await startTraining(trainIn());
    const { engine, job } = engineAndJob();
    process.kill(engine, 'SIGKILL');
    expect((await started).message).toContain('The engine stopped');
    await allKilled();
    const isRunning = () => processes().some((p) => p.pid === job && p.command.endsWith('job.js'));
    await expect.poll(isRunning, PATIENTLY).toBe(false);
  });
});
