import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer, request as send } from 'node:http';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { silentTask } from '../../src/core/task.ts';
import { openServer as open } from '../../src/engine/open-server.ts';
import { perform } from '../../src/engine/perform.ts';

export const EMPTY = { 'medallion.yaml': 'name: mine\ntables: {}\n' };

let revision = 0;
export const openServer = (access) => open({ ...access, revision: revision++ }, silentTask());

/** One of the engine's requests, put to a server in place of a project. */
export const askServer = async (access, method, params = {}): Promise<any> =>
  perform(await openServer(access), method, params, silentTask());

/** A server on loopback until the test ends. An object that `answer` returns is sent as JSON. */
export async function mockServer(answer) {
  const seen: any[] = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const { pathname, searchParams } = new URL(url!, 'http://mock');
    const body = await buffer(request);
    const isJson = body.length > 0 && headers['content-type'] === 'application/json';
    const fields = isJson ? JSON.parse(body.toString()) : Object.fromEntries(searchParams);
    const route = pathname.replace(/.*\/mlflow\//, '');
    seen.push({ method, url, headers, route, fields, body });
    const json = await answer(seen.at(-1), response, seen.length);
    if (json?.constructor === Object) response.end(JSON.stringify(json));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => {
    server.closeAllConnections();
    server.close();
  };
  onTestFinished(close);
  return { url: `http://127.0.0.1:${(server.address() as any).port}`, seen, close };
}

/** Passes each request on. `meddle` may say 'lose' (do it, but drop the answer) or 'refuse'. */
export function proxyTo(target: string, meddle) {
  return mockServer(async (asked, response) => {
    const fate = meddle(asked);
    if (fate === 'refuse') return response.writeHead(403).end();
    const headers = { ...asked.headers, host: new URL(target).host };
    const passed = send(target + asked.url, { method: asked.method, headers }).end(asked.body);
    const [answer] = await once(passed, 'response');
    const body = await buffer(answer);
    return fate === 'lose' ? response.destroy() : response.writeHead(answer.statusCode).end(body);
  });
}

/** Every name, byte and modification time under a folder. */
export function fingerprint(folder: string) {
  return ['', ...readdirSync(folder, { recursive: true, encoding: 'utf8' })].sort().map((name) => {
    const stats = statSync(path.join(folder, name));
    const content = stats.isFile() ? readFileSync(path.join(folder, name)) : '';
    return [name, stats.mtimeMs, createHash('sha256').update(content).digest('hex')].join();
  });
}
