import { errorCode, MedallionError, messageOf, type ErrorReason } from '../../core/errors.ts';
import { Silence, type HttpAnswer } from './http.ts';

interface Details {
  /** MLflow's `error_code`, or else the HTTP status. */
  code?: string;
  /** Whether trying again could help. */
  passing?: boolean;
  retryAfterMs?: number;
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

const CAUSES: [code: RegExp, why: string][] = [
  [/^ECONNREFUSED$/, 'nothing is listening there. Check the address, and that the server is up.'],
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'its name was not found. Check the address and your network.'],
  [/^E(HOST|NET)UNREACH$/, 'there is no route to it. Check your network or VPN.'],
  [/^EPROTO$|WRONG_VERSION/, 'it does not speak HTTPS. Check the address.'],
  [
    /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/,
    "its certificate is not trusted. Name its authority's file in NODE_EXTRA_CA_CERTS.",
  ],
];

export function unreachable(server: string, error: unknown): ServerError {
  const code = errorCode(error) ?? '';
  const passing = DROPPED.includes(code);
  const why = passing
    ? 'the connection was dropped. Try again.'
    : error instanceof Silence
      ? `${error.message}. Check your network, and that the server is up.`
      : (CAUSES.find(([pattern]) => pattern.test(code))?.[1] ?? `${messageOf(error)}.`);
  return new ServerError('system', `Cannot reach ${server}: ${why}`, { passing });
}

/** `redact` is applied to the server's own words, since some servers quote what they were sent. */
export function refusal(
  server: string,
  { status, headers, body }: HttpAnswer,
  redact: (text: string) => string,
): ServerError {
  const { error_code: code = String(status), message } = mlflowErrorIn(body);
  const plain = headers['content-type']?.startsWith('text/plain') ? body.toString() : '';
  const words = redact(message ?? plain)
    .trim()
    .slice(0, LONGEST_QUOTE);
  const fail = (reason: ErrorReason, text: string): ServerError =>
    new ServerError(reason, `${server} ${text}`.trim(), {
      code,
      passing: PASSING_STATUSES.includes(status),
      retryAfterMs: 1000 * Number(headers['retry-after']) || undefined,
    });

  if (status === 401) return fail('system', 'wants a valid token or password (401). Give it one.');
  if (status === 403) return fail('system', `does not allow this (403). ${words}`);
  if (code === '404') return fail('system', 'has no MLflow API (404). Check the address.');
  const reason = status === 404 ? 'not-found' : [400, 413].includes(status) ? 'usage' : 'system';
  return fail(reason, words ? `answered ${status}: ${words}` : `answered ${status}.`);
}

function mlflowErrorIn(body: Buffer): { error_code?: string; message?: string } {
  try {
    const { error_code, message } = JSON.parse(body.toString()) as Record<string, unknown>;
    return typeof error_code === 'string' && typeof message === 'string'
      ? { error_code, message }
      : {};
  } catch {
    return {};
  }
}
