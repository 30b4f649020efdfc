import { setTimeout as sleep } from 'node:timers/promises';
import { MedallionError } from '../../core/errors.ts';
import { serverAddress } from '../../core/server-address.ts';
import type { ServerAccess } from '../../protocol/exchange.ts';
import { refusal, ServerError, unreachable } from './failures.ts';
import { exchange, type HttpAnswer, type HttpRequest } from './http.ts';

export interface Patience {
  silenceMs: number;
  /** The wait before each further try. */
  pausesMs: number[];
}

/** Someone is looking at a spinner. */
export const BROWSING: Patience = { silenceMs: 10_000, pausesMs: [200, 800] };
/** Giving up would waste what has been sent. */
export const SENDING: Patience = { silenceMs: 120_000, pausesMs: [250, 1000, 2000, 4000] };

type Fields = Record<string, unknown>;
type Content = Partial<Pick<HttpRequest, 'body' | 'mostBytes'>>;

const MOST_REDIRECTS = 5;
const MOST_BYTES = 256 * 2 ** 20;

/** MLflow's REST API. Every failure names the server, and none holds a credential. */
export class MlflowClient {
  readonly url: string;
  readonly #authorization: string | undefined;
  readonly #secrets: string[];
  readonly #patience: Patience;
  readonly #signal: AbortSignal | undefined;

  constructor(access: ServerAccess, patience: Patience, signal?: AbortSignal) {
    const { token, username, password = '' } = access;
    this.url = serverAddress(access.url);
    if (token && !/^[ -~]+$/.test(token)) {
      throw new MedallionError('usage', 'The token has a line break or an accent. Copy it again.');
    }
    const basic = username && Buffer.from(`${username}:${password}`).toString('base64');
    // MLflow's own client also prefers the password.
    this.#authorization = basic ? `Basic ${basic}` : token ? `Bearer ${token}` : undefined;
    this.#secrets = [basic, token, password].flatMap((secret) => secret || []);
    this.#patience = patience;
    this.#signal = signal;
  }

  /** `address` is a method and a route, as in `GET runs/get`. It must be safe to repeat. */
  call<Answer>(address: string, fields: Fields = {}): Promise<Answer> {
    return this.#retrying(() => this.#json(address, fields));
  }

  /** A request whose answer was lost may have worked, so each further try looks first. */
  create<Answer>(
    address: string,
    fields: Fields,
    find: () => Promise<Answer | undefined>,
  ): Promise<Answer> {
    return this.#retrying(
      async (tried) => (tried > 0 ? await find() : undefined) ?? this.#json(address, fields),
    );
  }

  /** For a change that must not be made twice, and whose answer is of no interest. */
  async once(address: string, fields: Fields, isDone: () => Promise<boolean>): Promise<void> {
    await this.create(address, fields, async () => (await isDone()) || undefined);
  }

  /** The items under `list` in every page. Pages are asked for only as they are needed. */
  async *pages<Item>(address: string, fields: Fields, list: string): AsyncGenerator<Item[]> {
    const seen = new Set<unknown>();
    let page_token: unknown;
    do {
      seen.add(page_token);
      const page = await this.call<Fields>(address, { ...fields, page_token });
      yield (page[list] ?? []) as Item[];
      page_token = page.next_page_token || null;
      if (seen.has(page_token)) {
        throw new ServerError('system', `${this.url} keeps sending the same page of ${list}.`);
      }
    } while (page_token);
  }

  async all<Item>(address: string, fields: Fields, list: string): Promise<Item[]> {
    const pages: Item[][] = [];
    for await (const page of this.pages<Item>(address, fields, list)) pages.push(page);
    return pages.flat();
  }

  /** Bytes in place of JSON. `path` starts at the server's own address. */
  async transfer(method: 'GET' | 'PUT', path: string, content: Content): Promise<Buffer> {
    return (await this.#retrying(() => this.#send(method, path, content))).body;
  }

  async #json<Answer>(address: string, fields: Fields): Promise<Answer> {
    const [method = '', route = ''] = address.split(' ');
    const path = `/api/2.0/mlflow/${route}`;
    const { body } = await (method === 'GET'
      ? this.#send(method, `${path}?${queryOf(fields)}`, {})
      : this.#send(method, path, { body: JSON.stringify(fields) }));
    try {
      return JSON.parse(body.toString()) as Answer;
    } catch {
      throw new ServerError(
        'system',
        `${this.url} did not answer as MLflow does. Check the address: it may be a sign-in page.`,
      );
    }
  }

  async #send(method: string, path: string, content: Content): Promise<HttpAnswer> {
    const { body, mostBytes = MOST_BYTES + 1 } = content;
    const headers = {
      'Content-Type': typeof body === 'object' ? 'application/octet-stream' : 'application/json',
      ...(this.#authorization && { Authorization: this.#authorization }),
    };
    const { silenceMs } = this.#patience;
    const request = { method, headers, body, mostBytes, silenceMs, signal: this.#signal };
    let url = new URL(this.url + path);
    for (let redirects = 0; ; redirects++) {
      const answer = await exchange({ ...request, url }).catch((error: unknown) => {
        this.#signal?.throwIfAborted();
        throw unreachable(this.url, error);
      });
      if (answer.body.length > MOST_BYTES) {
        throw new ServerError('system', `${this.url} sent more than the limit of 256 MB.`);
      }
      if (answer.status >= 200 && answer.status < 300) return answer;
      const { location } = answer.headers;
      const next = location && answer.status < 400 && URL.parse(location, url.href);
      if (!next || redirects === MOST_REDIRECTS) {
        throw refusal(this.url, answer, (text) => this.#redacted(text));
      }
      // Neither credentials nor runs go anywhere but where the user said.
      if (next.origin !== url.origin) {
        throw new ServerError(
          'system',
          `${this.url} redirects to ${this.#redacted(next.origin)}, which is not followed. ` +
            "If that is the server's address, use it. If it is a sign-in page, give a token.",
        );
      }
      url = next;
    }
  }

  async #retrying<T>(attempt: (tried: number) => Promise<T>): Promise<T> {
    const { pausesMs, silenceMs } = this.#patience;
    for (let tried = 0; ; tried++) {
      try {
        return await attempt(tried);
      } catch (error) {
        const usual = pausesMs[tried];
        if (!(error instanceof ServerError) || !error.details.passing || !usual) throw error;
        const pause = error.details.retryAfterMs ?? usual;
        if (pause > silenceMs / 2) throw error;
        await sleep(pause, undefined, { signal: this.#signal });
      }
    }
  }

  #redacted(text: string): string {
    return this.#secrets.reduce((clean, secret) => clean.replaceAll(secret, '***'), text);
  }
}

function queryOf(fields: Fields): string {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return new URLSearchParams(
    given.map(([key, value]): [string, string] => [key, String(value)]),
  ).toString();
}
