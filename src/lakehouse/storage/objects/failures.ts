import { errorCode, MedallionError } from '../../../core/errors.ts';
import { networkCause } from '../../../core/network-causes.ts';
import type { Bucket } from './bucket.ts';

const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
/** No second attempt mends a wrong name or a certificate. */
const LASTING_CODES = /^(ENOTFOUND|EPROTO)$|CERT|TLS|SSL|UNABLE_TO/;

/** It never quotes a server or an SDK, nor keeps their error: both may hold what was sent. */
export class BucketError extends MedallionError {
  /** Unset if the server gave no answer, or one that only the user can mend. */
  readonly status: number | undefined;
  readonly mayPass: boolean;

  constructor(message: string, { status, mayPass }: { status?: number; mayPass: boolean }) {
    super('connection', message);
    this.status = status;
    this.mayPass = mayPass;
  }
}

/** For `catch`: turns this answer into undefined, and lets every other failure through. */
export const unlessStatus =
  (status: number) =>
  (error: unknown): undefined => {
    if (error instanceof BucketError && error.status === status) return undefined;
    throw error;
  };

export function silenceOf({ name }: Bucket): BucketError {
  const why = 'it does not answer. Check your network, and that the server is up.';
  return new BucketError(`Cannot reach ${name}: ${why}`, { mayPass: true });
}

export function failureOf(bucket: Bucket, error: unknown): BucketError {
  const refusal = bucket.refusalIn(error);
  if (!refusal) {
    const code = errorCode(error) ?? '';
    const why = networkCause(code) ?? `the connection was dropped${inBrackets(code)}. Try again.`;
    const mayPass = !LASTING_CODES.test(code);
    return new BucketError(`Cannot reach ${bucket.name}: ${why}`, { mayPass });
  }
  const { status, code = '', advice } = refusal;
  const mayPass = PASSING_STATUSES.includes(status);
  const fallback = mayPass ? 'Try again later.' : 'Check the address.';
  const answer = `it answered ${status}${inBrackets(code)}`;
  return new BucketError(`Cannot use ${bucket.name}: ${answer}. ${advice ?? fallback}`, {
    status: advice === undefined ? status : undefined,
    mayPass,
  });
}

function inBrackets(code: string): string {
  return /^[a-z_]{1,50}$/i.test(code) ? ` (${code})` : '';
}
