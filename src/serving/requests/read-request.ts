import type { IncomingMessage } from 'node:http';
import { bytesOf, HttpError } from '../http.ts';
import { csvFrame } from './csv.ts';
import { badInput, MOST_MEGABYTES, type Frame } from './frame.ts';
import { jsonFrame } from './json.ts';

const READERS = new Map<string, (body: Buffer) => Frame | Promise<Frame>>([
  ['application/json', (body) => jsonFrame(decoded(body))],
  ['text/csv', (body) => csvFrame(decoded(body))],
  [
    'application/vnd.apache.parquet',
    async (body) => (await import('./parquet.ts')).parquetFrame(body),
  ],
]);

export async function readRequest(request: IncomingMessage): Promise<Frame> {
  const given = request.headers['content-type'] ?? '';
  const [type = '', ...parameters] = given.toLowerCase().split(';');
  const read = READERS.get(type.trim());
  if (!read) {
    const types = [...READERS.keys()].join(', ');
    throw unsupported(`Set the header Content-Type to one of ${types}. It is "${given}".`);
  }
  if (!parameters.every((parameter) => /^\s*(charset="?utf-8"?\s*)?$/.test(parameter))) {
    throw unsupported(`Send UTF-8, with no parameter but charset=utf-8. The type is "${given}".`);
  }
  return read(await bytesOf(request, MOST_MEGABYTES));
}

const unsupported = (message: string): Error => new HttpError(415, 'BAD_REQUEST', message);

/** It drops a byte order mark. A lenient one would turn "São Paulo" into an unknown category. */
const utf8 = new TextDecoder('utf-8', { fatal: true });

function decoded(body: Buffer): string {
  try {
    return utf8.decode(body);
  } catch {
    throw badInput('Ensure that input is a valid UTF-8 encoded string.');
  }
}
