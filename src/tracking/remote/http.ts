import { createReadStream } from 'node:fs';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { pipeline } from 'node:stream';

export interface HttpRequest {
  method: string;
  url: URL;
  headers: Record<string, string>;
  body?: string | { file: string; size: number };
  /** The answer is cut here. */
  mostBytes: number;
  /** How long nothing at all may happen, once connected. A slow transfer is no failure. */
  silenceMs: number;
  signal?: AbortSignal;
}

export interface HttpAnswer {
  status: number;
  headers: IncomingMessage['headers'];
  body: Buffer;
}

const CONNECT_MS = 5000;

export class Silence extends Error {
  constructor(what: string, milliseconds: number) {
    super(`${what} within ${milliseconds / 1000} s`);
  }
}

/** One exchange. Unlike `fetch`, it streams files from disk and tells time-outs apart. */
export function exchange(given: HttpRequest): Promise<HttpAnswer> {
  const { method, url, body = '', mostBytes, silenceMs, signal } = given;
  const size = typeof body === 'string' ? Buffer.byteLength(body) : body.size;
  const headers = { ...given.headers, 'Content-Length': size };
  return new Promise((resolve, reject) => {
    const request = (url.protocol === 'https:' ? https : http).request(url, {
      method,
      headers,
      signal,
      timeout: Math.min(CONNECT_MS, silenceMs),
    });
    // This one takes over once the socket has connected.
    request.setTimeout(silenceMs, () => {
      const silence = request.socket?.connecting
        ? new Silence('it accepted no connection', Math.min(CONNECT_MS, silenceMs))
        : new Silence('it did not answer', silenceMs);
      reject(silence);
      request.destroy();
    });
    request.on('error', reject);
    request.on(
      'response',
      (response) => void readAnswer(response, mostBytes).then(resolve, reject),
    );
    if (typeof body === 'string' || size === 0) request.end(size === 0 ? undefined : body);
    // A log may grow meanwhile, and more than the promised length would spoil the connection.
    else pipeline(createReadStream(body.file, { end: size - 1 }), request, (e) => e && reject(e));
  });
}

async function readAnswer(response: IncomingMessage, mostBytes: number): Promise<HttpAnswer> {
  const { statusCode: status = 0, headers } = response;
  const chunks: Buffer[] = [];
  // A refusal is read whole, however little of the file was wanted.
  const most = status === 200 ? mostBytes : 2 ** 16;
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= most) break;
  }
  return { status, headers, body: Buffer.concat(chunks, Math.min(size, most)) };
}
