import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { PEER_ENV, PEER_PYTHON } from '../../scripts/lib/python.ts';
import { silentTask } from '../../src/core/task.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { perform } from '../../src/engine/perform.ts';
import { isRunning } from '../editor/support/processes.ts';
import { serveHere } from '../serving/support.ts';
import { scratchProject } from '../support/engine.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';

describeWith([PYTHON], 'an MLproject entry point', () => {
  const project = scratchProject({
    'medallion.yaml': 'name: mine\ntables: {}\n',
    'code/train.py': `import sys, mlflow
with mlflow.start_run():
    mlflow.log_param("alpha", float(sys.argv[1]))
    mlflow.log_metric("half", float(sys.argv[1]) / 2)
    print("olá", sys.argv[2])
`,
    'code/MLproject': `name: tutorial
entry_points:
  main:
    parameters: { alpha: { type: float, default: 1.0 }, note: string }
    command: python train.py {alpha} {note}
  fails: { command: exit 7 }
  waits: { command: 'python -c "import os, time; print(os.getpid()); time.sleep(600)" && exit 0' }
`,
  });

  async function run(entry_point, { parameters = {}, environment = {}, ...task } = {} as any) {
    using open = new OpenProject(project.folder);
    const file = path.join(project.folder, 'code', 'MLproject');
    const request = {
      file,
      entry_point,
      parameters,
      python: PEER_PYTHON,
      environment: { ...PEER_ENV, ...environment },
    };
    delete request.environment.PATH;
    return await perform(open, 'mlproject/run', request, { ...silentTask(), ...task });
  }
  const latest = async () => (await project.ask('runs/search'))[0];

  test("is one run, which MLflow's client logs to", async () => {
    await using server = await serveHere(project.folder);
    const environment = { MLFLOW_TRACKING_URI: server.url, MLFLOW_TRACKING_TOKEN: server.token };
    const note = "it's $(two) words";
    let output = '';
    const progress = ({ message }) => (output += message);
    const { run_id } = await run('main', { parameters: { note }, environment, progress });

    expect(output).toContain(`olá ${note}`);
    expect(await project.ask('runs/search')).toMatchObject([
      {
        ...{
          run_id,
          name: 'main',
          status: 'FINISHED',
          params: { alpha: '1.0', note },
          metrics: { half: 0.5 },
        },
        tags: { 'mlflow.project.entryPoint': 'main' },
      },
    ]);
    expect(await project.ask('experiments/list')).toMatchObject([{ name: 'tutorial' }]);
  });

  test('fails with its command', async () => {
    await expect(run('fails')).rejects.toThrow('exit code 7');
    expect((await latest()).status).toBe('FAILED');
  });

  test('is cancelled with all that it started', async () => {
    const cancelling = new AbortController();
    let pid;
    const progress = ({ message }) => {
      pid ??= Number(message);
      cancelling.abort();
    };
    await expect(run('waits', { signal: cancelling.signal, progress })).rejects.toHaveProperty(
      'name',
      'AbortError',
    );
    expect((await latest()).status).toBe('KILLED');
    await vi.waitFor(() => expect(isRunning(pid)).toBe(false), { timeout: 30_000 });
  });
});
