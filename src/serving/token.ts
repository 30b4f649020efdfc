import { hash, randomBytes, timingSafeEqual } from 'node:crypto';
import { MedallionError } from '../core/errors.ts';

export const newToken = (): string => randomBytes(24).toString('hex');

/** Returns a test of an Authorization header: the token as Bearer, or as any user's password. */
export function tokenCheck(token: string): (authorization: string | undefined) => boolean {
  if (!/^[!-~]+$/.test(token)) {
    throw new MedallionError(
      'usage',
      'A token travels in a header, so it needs at least one character, in ASCII, and no spaces.',
    );
  }
  // Digests are all one length, so not even the token's length shows in the time taken.
  const digest = (text: string): Buffer => hash('sha256', text, 'buffer');
  const expected = digest(token);
  return (authorization) => timingSafeEqual(digest(presented(authorization)), expected);
}

function presented(authorization = ''): string {
  const [, scheme = '', credentials = ''] = /^(bearer|basic) +(\S+)$/i.exec(authorization) ?? [];
  if (scheme.toLowerCase() !== 'basic') return credentials;
  const pair = Buffer.from(credentials, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}
