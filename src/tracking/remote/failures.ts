import { errorCode, MedallionError, messageOf, type ErrorReason } from '../../core/errors.ts';
import { networkCause } from '../../core/network-causes.ts';
import { Silence, type HttpAnswer } from './http.ts';

interface Details {
  /** MLflow's `error_code`, or else the HTTP status. */
  code?: string;
  /** Whether trying again could help. */
  passing?: boolean;
  retryAfterMs?: number;
}

/** How messages speak of a service. */
export interface Described {
  name: string;
  product: string;
  /** What follows its name when it does not accept who we are. */
  whenUnknown: string;
}

export class ServerError extends MedallionError {
  readonly details: Details;

  constructor(reason: ErrorReason, message: string, details: Details = {}) {
    super(reason, message);
    this.details = details;
  }
}

/** For `catch`: turns these refusals into undefined, and lets every other failure through. */
export const ignoring =
  (...codes: string[]) =>
  (error: unknown): undefined => {
    if (error instanceof ServerError && codes.includes(error.details.code ?? '')) return undefined;
    throw error;
  };

/** How a server says that it has no such route. */
export const NO_SUCH_ROUTE = ['ENDPOINT_NOT_FOUND', 'FEATURE_DISABLED', '404'];

const DROPPED = ['ECONNRESET', 'EPIPE', 'ECONNABORTED', 'ETIMEDOUT'];
const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const LONGEST_QUOTE = 400;

export function unreachable(server: string, error: unknown): ServerError {
  const code = errorCode(error) ?? '';
  const passing = DROPPED.includes(code);
  const why = passing
    ? 'the connection was dropped. Try again.'
    : error instanceof Silence
      ? `${error.message}. Check your network, and that the server is up.`
      : (networkCause(code) ?? `${messageOf(error)}.`);
  return new ServerError('connection', `Cannot reach ${server}: ${why}`, { passing });
}

export function redacting(secrets: (string | undefined)[]): (text: string) => string {
  const hidden = secrets.flatMap((secret) => secret || []);
  return (text) => hidden.reduce((clean, secret) => clean.replaceAll(secret, '***'), text);
}

/** `redact` is applied to the server's own words, since some servers quote what they were sent. */
export function refusal(
  { name, product, whenUnknown }: Described,
  { status, headers, body }: HttpAnswer,
  redact: (text: string) => string,
): ServerError {
  const { code = String(status), message } = errorIn(body);
  const plain = headers['content-type']?.startsWith('text/plain') ? body.toString() : '';
  const words = redact(message ?? plain)
    .trim()
    .slice(0, LONGEST_QUOTE);
  const fail = (reason: ErrorReason, text: string): ServerError =>
    new ServerError(reason, `${name} ${text}`.trim(), {
      code,
      passing: PASSING_STATUSES.includes(status),
      retryAfterMs: 1000 * Number(headers['retry-after']) || undefined,
    });

  if (status === 401) return fail('connection', whenUnknown);
  if (status === 403) return fail('connection', `does not allow this (403). ${words}`);
  if (code === '404') return fail('connection', `has no ${product} API (404). Check the address.`);
  const reason = status === 404 ? 'not-found' : [400, 413].includes(status) ? 'usage' : 'system';
  return fail(reason, words ? `answered ${status}: ${words}` : `answered ${status}.`);
}

/** MLflow and Databricks spell the code one way, and Fabric another. */
function errorIn(body: Buffer): { code?: string; message?: string } {
  try {
    const { error_code, errorCode, message } = JSON.parse(String(body)) as Record<string, unknown>;
    const code = error_code ?? errorCode;
    const hasCode = typeof code === 'string' || typeof code === 'number';
    return hasCode && typeof message === 'string' ? { code: String(code), message } : {};
  } catch {
    return {};
  }
}
