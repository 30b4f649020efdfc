import type { IncomingMessage } from 'node:http';
import type { HttpBindings } from '@hono/node-server';
import type { Context, Hono } from 'hono';
import { MedallionError, toProblem, type ErrorReason } from '../core/errors.ts';
import { AlreadyExistsError, invalid } from '../tracking/refusals.ts';

export type App = Hono<{ Bindings: HttpBindings }>;
export type Exchange = Context<{ Bindings: HttpBindings }>;

/** A failure that only HTTP has a name for. `code` is one of MLflow's. */
export class HttpError extends Error {
  readonly status: number;
  readonly code: string;

  constructor(status: number, code: string, message: string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

export const unavailable = (message: string): HttpError =>
  new HttpError(503, 'TEMPORARILY_UNAVAILABLE', message);

export const tooLarge = (message: string): HttpError =>
  new HttpError(413, 'INVALID_PARAMETER_VALUE', message);

/** Clients retry a 500 for minutes without a word, so it is kept for what a retry might mend. */
const BY_REASON: Partial<Record<ErrorReason, [status: number, code: string]>> = {
  usage: [400, 'INVALID_PARAMETER_VALUE'],
  'not-found': [404, 'RESOURCE_DOES_NOT_EXIST'],
  conflict: [409, 'RESOURCE_CONFLICT'],
  gate: [403, 'PERMISSION_DENIED'],
  system: [500, 'INTERNAL_ERROR'],
  internal: [500, 'INTERNAL_ERROR'],
};

export function jsonResponse(json: string | ReadableStream, status = 200): Response {
  return new Response(json, { status, headers: { 'Content-Type': 'application/json' } });
}

export function errorResponse(error: unknown): Response {
  const [status, error_code] = statusOf(error);
  if (status === 500) console.error(error);
  return jsonResponse(JSON.stringify({ error_code, message: toProblem(error).message }), status);
}

function statusOf(error: unknown): [status: number, code: string] {
  if (error instanceof HttpError) return [error.status, error.code];
  if (error instanceof AlreadyExistsError) return [400, 'RESOURCE_ALREADY_EXISTS'];
  const reason = error instanceof MedallionError ? error.reason : 'internal';
  return BY_REASON[reason] ?? [400, 'BAD_REQUEST'];
}

const MEGABYTE = 2 ** 20;
const declaredBytes = ({ headers }: IncomingMessage): number =>
  Number(headers['content-length'] ?? 0);
const overLimit = (mostMegabytes: number): Error =>
  tooLarge(`The request is too large. The limit is ${mostMegabytes} MB.`);
const cutShort = (): Error => invalid('The request ended before its body did.');

/** A request's body, refused as soon as it is known to be too large. */
export function bodyOf(request: IncomingMessage, mostMegabytes: number): AsyncIterable<Buffer> {
  if (declaredBytes(request) > mostMegabytes * MEGABYTE) throw overLimit(mostMegabytes);

  return (async function* () {
    let bytes = 0;
    try {
      // The connection has to outlive a refusal, to carry it.
      for await (const chunk of request.iterator({ destroyOnReturn: false })) {
        bytes += (chunk as Buffer).length;
        if (bytes > mostMegabytes * MEGABYTE) throw overLimit(mostMegabytes);
        yield chunk as Buffer;
      }
    } catch (error) {
      throw request.errored ? cutShort() : error;
    }
  })();
}

/** All of `bodyOf`. It listens for the chunks, since iterating is a large part of a small request. */
export function bytesOf(request: IncomingMessage, mostMegabytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    if (declaredBytes(request) > mostMegabytes * MEGABYTE) throw overLimit(mostMegabytes);
    if (request.destroyed) throw cutShort();
    const chunks: Buffer[] = [];
    let bytes = 0;
    request
      .on('data', (chunk: Buffer) => {
        bytes += chunk.length;
        if (bytes <= mostMegabytes * MEGABYTE) return void chunks.push(chunk);
        request.removeAllListeners('data').pause();
        reject(overLimit(mostMegabytes));
      })
      .on('end', () => resolve(Buffer.concat(chunks)))
      .on('error', () => reject(cutShort()));
  });
}

export async function textOf(request: IncomingMessage, mostMegabytes: number): Promise<string> {
  return (await bytesOf(request, mostMegabytes)).toString();
}
