import { isUnencrypted } from '../../core/server-address.ts';
import { ServerError, unreachable } from '../../tracking/remote/failures.ts';
import { exchange, type HttpRequest } from '../../tracking/remote/http.ts';
import type { RestClient } from '../../tracking/remote/rest-client.ts';

/** A short-lived address in the workspace's cloud storage. It is a credential in itself. */
export interface SignedLink {
  url: string;
  headers?: Record<string, string>;
}

type Transfer = Partial<Pick<HttpRequest, 'method' | 'body' | 'mostBytes'>>;

/** The code of a failure that is the storage's, and not the workspace's. */
export const STORAGE_FAILED = 'STORAGE_FAILED';

const MOST_BYTES = 2 ** 30;

/**
 * The workspace's token is not sent, and no message quotes the link. A refusal counts as
 * passing, since a link may have expired: try again with a new one.
 */
export async function followLink(
  client: RestClient,
  { url, headers = {} }: SignedLink,
  { method = 'GET', body, mostBytes = MOST_BYTES }: Transfer = {},
): Promise<Buffer> {
  const { name, patience, signal } = client;
  const target = URL.parse(url);
  if (!target?.protocol.startsWith('http') || isUnencrypted(url)) {
    throw new ServerError('connection', `${name} gave a link to its storage that is not HTTPS.`);
  }
  const storage = `the storage of ${name} at ${target.host}`;
  const request = { method, url: target, headers, body, mostBytes, signal, ...patience };
  const answer = await exchange(request).catch((error: unknown) => {
    signal?.throwIfAborted();
    const { message, details } = unreachable(storage, error);
    throw new ServerError('connection', message, { ...details, code: STORAGE_FAILED });
  });
  if (answer.status < 300) return answer.body;
  throw new ServerError(
    'connection',
    `Cannot use ${storage}: it answered ${answer.status}. Check that its firewall lets this machine in.`,
    { passing: true, code: STORAGE_FAILED },
  );
}
