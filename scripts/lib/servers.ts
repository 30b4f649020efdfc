import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { installedPath } from '../../src/core/installation.ts';
import { PEER_ENV, PEER_PYTHON } from './python.ts';

/** A server in a process of its own, for tests and benchmarks. Disposing of it kills it. */
export interface RunningServer extends AsyncDisposable {
  url: string;
  token: string;
  pid: number;
}

/** The built `medallion serve`, on a free port. */
export async function startMedallionServer(
  project: string,
  { args = [] as string[], env = {} } = {},
): Promise<RunningServer> {
  const command = [installedPath('bin', 'medallion.js'), '-C', project, '--json', ...args];
  const child = spawn(process.execPath, [...command, 'serve', '--port', '0'], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  for await (const line of createInterface(child.stdout)) {
    const { url, token } = JSON.parse(line) as { url?: string; token: string };
    if (url === undefined) throw new Error(`medallion serve failed: ${line}`);
    const stop = async (): Promise<void> => {
      child.kill('SIGKILL');
      await closed;
    };
    return { url, token, pid: child.pid ?? 0, [Symbol.asyncDispose]: stop };
  }
  throw new Error('medallion serve ended without a word.');
}

/** A real `mlflow server` with one worker, on `folder/mlflow.db` and a free loopback port. */
export function startMlflowServer(folder: string): Promise<RunningServer> {
  const store = ['--backend-store-uri', 'sqlite:///mlflow.db'];
  return startMlflow(folder, ['server', ...store, '--artifacts-destination', 'artifacts']);
}

/** A real `mlflow models serve` with one worker, which answers `/invocations`. */
export function startMlflowScoring(model: string): Promise<RunningServer> {
  return startMlflow(model, ['models', 'serve', '--model-uri', '.', '--env-manager', 'local']);
}

async function startMlflow(folder: string, command: string[]): Promise<RunningServer> {
  const port = await freePort();
  const options = ['--host', '127.0.0.1', '--port', String(port), '--workers', '1'];
  const child = spawn(PEER_PYTHON, ['-m', 'mlflow', ...command, ...options], {
    cwd: folder,
    env: {
      ...PEER_ENV,
      // Its job runners serve only GenAI features, and would take most of the processors.
      MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false',
      // It starts uvicorn by name.
      PATH: [path.dirname(PEER_PYTHON), process.env.PATH].join(path.delimiter),
    },
    stdio: 'ignore',
    // It starts children of its own, and a group lets them all be ended together.
    detached: process.platform !== 'win32',
  });
  const closed = once(child, 'close');
  const url = `http://127.0.0.1:${port}`;
  while (!(await fetch(`${url}/health`).catch(() => undefined))?.ok) {
    if (child.exitCode !== null) throw new Error(`mlflow exited with ${child.exitCode}.`);
    await sleep(50);
  }
  const { pid } = child;
  if (pid === undefined) throw new Error('mlflow did not start.');
  const stop = async (): Promise<void> => {
    if (process.platform === 'win32') spawn('taskkill', ['/pid', String(pid), '/t', '/f']);
    else process.kill(-pid, 'SIGKILL');
    await closed;
  };
  return { url, token: 'unused', pid, [Symbol.asyncDispose]: stop };
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
