import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

/** An answer other than 200, which a mock throws. */
export class Refusal extends Error {
  readonly status: number;
  readonly body: object;

  constructor(status: number, body: object = {}) {
    super(String(status));
    this.status = status;
    this.body = body;
  }
}

/** A server that sends what `answer` gives: bytes as they are, and all else as JSON. */
export async function loopback(answer: (asked, response) => unknown) {
  const seen: any[] = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const { pathname, searchParams } = new URL(url!, 'http://mock');
    const body = await buffer(request);
    const isJson = body.length > 0 && headers['content-type']?.startsWith('application/json');
    const fields = isJson ? JSON.parse(body.toString()) : Object.fromEntries(searchParams);
    const asked = { method, url, path: decodeURIComponent(pathname), headers, fields, body };
    seen.push(asked);
    let sent;
    try {
      sent = await answer(asked, response);
    } catch (error) {
      response.statusCode = error instanceof Refusal ? error.status : 400;
      sent = error instanceof Refusal ? error.body : { error_code: 'MOCK', message: String(error) };
    }
    if (sent instanceof Uint8Array) return response.end(sent);
    response.setHeader('Content-Type', 'application/json').end(JSON.stringify(sent ?? {}));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as any).port}`,
    seen,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** Finds the handler of "METHOD /path", where `*` stands for a part that is passed on to it. */
export function route(routes: Record<string, (asked, ...parts: string[]) => unknown>, asked) {
  for (const [pattern, handler] of Object.entries(routes)) {
    const source = pattern
      .replaceAll('.', '\\.')
      .replace(/\*\*?/g, (it) => (it === '*' ? '([^/]+)' : '(.+)'));
    const found = new RegExp(`^${source}$`).exec(`${asked.method} ${asked.path}`);
    if (found) return () => handler(asked, ...found.slice(1));
  }
  return undefined;
}
