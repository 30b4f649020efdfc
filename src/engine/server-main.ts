import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { toProblem } from '../core/errors.ts';
import type { Reply } from '../protocol/requests.ts';
import { serveProject, type ServeOptions } from './serve.ts';
import type { ToServer } from './server-threads.ts';

/** After a reload, the engine of the window that was may hold the port a moment longer. */
const WAIT_FOR_PORT_MS = 2000;

async function start(options: ServeOptions): Promise<Reply<'server/start'>> {
  const deadline = Date.now() + WAIT_FOR_PORT_MS;
  for (;;) {
    try {
      const server = await serveProject({
        ...options,
        port: Date.now() < deadline ? options.port : 0,
      });
      parentPort?.on('message', (message: ToServer) => {
        if ('variables' in message) Object.assign(process.env, message.variables);
        // In a worker, `exit` ends only the thread.
        else void Promise.resolve(server[Symbol.asyncDispose]()).finally(() => process.exit());
      });
      return { result: { url: server.url } };
    } catch (error) {
      const problem = toProblem(error);
      if (problem.reason !== 'conflict' || options.port === 0) return { problem };
      await sleep(100);
    }
  }
}

parentPort?.postMessage(await start(workerData as ServeOptions));
