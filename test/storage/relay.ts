import { once } from 'node:events';
import { createServer, request, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface Passed {
  method: string;
  url: string;
  headers: IncomingMessage['headers'];
  /** Of the answer's body. */
  bytes: number;
}

/** What goes wrong with one request. A number is a status, with the server left unasked. */
type Fault =
  | 'drop the request'
  | 'drop the answer'
  | 'cut the answer'
  | 'stay silent'
  | 'ignore the condition'
  | { status: number; body?: string };

/** Stands between Medallion and a server, to count what passes and to spoil some of it. */
export async function startRelay(target: string) {
  const relay = {
    url: '',
    passed: [] as Passed[],
    fault: (() => undefined) as (request: Passed) => Fault | undefined | false | Promise<undefined>,
    /** Added to the query of each listing, to make its pages short. */
    paging: '',
    reset() {
      Object.assign(relay, { passed: [], fault: () => undefined, paging: '' });
    },
    /** Spoils the next `times` requests whose method and URL match. */
    spoil(pattern: RegExp, fault: Fault, times = 1) {
      relay.fault = ({ method, url }) => pattern.test(`${method} ${url}`) && times-- > 0 && fault;
    },
    matching: (pattern: RegExp) =>
      relay.passed.filter((it) => pattern.test(`${it.method} ${it.url}`)),
    bytesOf: (pattern: RegExp) => relay.matching(pattern).reduce((sum, it) => sum + it.bytes, 0),
    close() {
      server.close().closeAllConnections();
    },
  };

  async function pass(incoming: IncomingMessage, outgoing: ServerResponse) {
    const { method = '', url = '', headers } = incoming;
    const passed = { method, url, headers, bytes: 0 };
    relay.passed.push(passed);
    const body = await buffer(incoming);
    const fault = await relay.fault(passed);
    if (fault === 'stay silent') return;
    if (fault === 'drop the request') return void outgoing.destroy();
    if (typeof fault === 'object') {
      return void outgoing.writeHead(fault.status, { 'content-type': 'text/xml' }).end(fault.body);
    }
    if (fault === 'ignore the condition') delete headers['if-none-match'];

    const paging = /list-type=2|comp=list/.test(url) ? relay.paging : '';
    const onward = request(target, { path: url + paging, method, headers, agent: false });
    const [answer] = (await once(onward.end(body), 'response')) as [IncomingMessage];
    const content = await buffer(answer);
    if (fault === 'drop the answer') return void outgoing.destroy();
    const sent = fault === 'cut the answer' ? content.subarray(0, content.length >> 1) : content;
    passed.bytes = sent.length;
    outgoing.writeHead(answer.statusCode!, { ...answer.headers, connection: 'keep-alive' });
    if (sent === content) outgoing.end(sent);
    else outgoing.write(sent, () => outgoing.socket?.end());
  }

  const server = createServer(
    (...exchange) => void pass(...exchange).catch(() => exchange[1].destroy()),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  relay.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return relay;
}

export type Relay = Awaited<ReturnType<typeof startRelay>>;
