import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { fromProblem } from '../core/errors.ts';
import { entryPointPath } from '../core/installation.ts';
import type { Params, Reply, Result } from '../protocol/requests.ts';
import type { ServeOptions } from './serve.ts';

interface ServerThread {
  token: string;
  worker: Worker;
  started: Promise<Result<'server/start'>>;
}

const threads = new Map<string, ServerThread>();

/** In a thread of its own, so that a client's requests and the editor's do not wait for each other. */
export function startServerThread(
  folder: string,
  { port = 0, token, scheme = 'vscode' }: Params<'server/start'>,
): Promise<Result<'server/start'>> {
  const running = threads.get(folder);
  if (running?.token === token) return running.started;
  stopServerThread(folder);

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

export function stopServerThread(folder: string): void {
  void threads.get(folder)?.worker.terminate();
  threads.delete(folder);
}
