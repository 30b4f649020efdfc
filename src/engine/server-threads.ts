import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { fromProblem } from '../core/errors.ts';
import { entryPointPath } from '../core/installation.ts';
import type { Params, Reply, Result } from '../protocol/requests.ts';
import type { ServeOptions } from './serve.ts';

export type ToServer = { stop: true } | { variables: NodeJS.ProcessEnv };

interface ServerThread {
  token: string;
  worker: Worker;
  started: Promise<Result<'server/start'>>;
}

/** How long a server has to write the predictions that it has not logged yet. */
const GRACE_MS = 4000;

const threads = new Map<string, ServerThread>();

/** In a thread of its own, so that a client's requests and the editor's do not wait for each other. */
export function startServerThread(
  folder: string,
  { port = 0, token, scheme = 'vscode' }: Params<'server/start'>,
): Promise<Result<'server/start'>> {
  const running = threads.get(folder);
  if (running?.token === token) {
    // A thread has its own copy, and an interpreter may have been chosen since it was taken.
    running.worker.postMessage({ variables: { ...process.env } } satisfies ToServer);
    return running.started;
  }
  void stopServerThread(folder);

  const workerData: ServeOptions = { folder, port, token, scheme, workingFolder: folder };
  const worker = new Worker(entryPointPath('server'), { workerData });
  const forget = (): boolean => threads.get(folder)?.worker === worker && threads.delete(folder);
  worker.on('error', console.error).on('exit', forget);

  const started = Promise.race([once(worker, 'message'), once(worker, 'exit')]).then(
    ([message]) => {
      const reply = message as Reply<'server/start'> | number;
      if (typeof reply === 'object' && 'result' in reply) return reply.result;
      forget();
      const stopped = { reason: 'cancelled', message: 'The server was stopped.' } as const;
      throw fromProblem(typeof reply === 'object' ? reply.problem : stopped);
    },
  );
  threads.set(folder, { token, worker, started });
  return started;
}

export async function stopServerThread(folder: string): Promise<void> {
  const worker = threads.get(folder)?.worker;
  if (!worker) return;
  threads.delete(folder);
  const limit = setTimeout(() => void worker.terminate(), GRACE_MS);
  worker.postMessage({ stop: true } satisfies ToServer);
  await new Promise((resolve) => worker.once('exit', resolve));
  clearTimeout(limit);
}

export async function stopServerThreads(): Promise<void> {
  await Promise.all([...threads.keys()].map(stopServerThread));
}
