import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener, type HttpBindings } from '@hono/node-server';
import { errorCode, MedallionError } from '../core/errors.ts';
import { crowdControl } from './crowding.ts';
import { guard } from './guards.ts';
import { errorResponse, type App } from './http.ts';

export interface Listening extends AsyncDisposable {
  url: string;
}

const LOOPBACK = '127.0.0.1';
const HIGHEST_PORT = 65_535;
const SERVER_OPTIONS = {
  // A script is quiet for a whole epoch, and a connection closed under it costs a retry.
  keepAliveTimeout: 3_600_000,
  // Searches travel in the address, and may list many ids.
  maxHeaderSize: 256 * 1024,
};

/** Serves `app` on loopback, behind the guards. Port 0 picks a free one. */
export async function listen(app: App, port: number, token: string): Promise<Listening> {
  if (!Number.isInteger(port) || port < 0 || port > HIGHEST_PORT) {
    throw new MedallionError('usage', `There is no port ${port}. Give 0 to ${HIGHEST_PORT}.`);
  }
  const checks = [guard(token), crowdControl()];
  const answer = getRequestListener((request, bindings) => {
    try {
      for (const check of checks) check(bindings as HttpBindings);
    } catch (error) {
      return errorResponse(error);
    }
    return app.fetch(request, bindings);
  });
  const server = createServer(
    SERVER_OPTIONS,
    (request, response) => void answer(request, response),
  );

  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (error) {
    const why = { EADDRINUSE: 'is in use', EACCES: 'is reserved' }[errorCode(error) ?? ''];
    if (!why) throw error;
    throw new MedallionError('conflict', `Port ${port} ${why}. Choose another with --port.`);
  }
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    async [Symbol.asyncDispose]() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
