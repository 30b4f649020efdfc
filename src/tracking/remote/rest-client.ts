import { setTimeout as sleep } from 'node:timers/promises';
import { redacting, refusal, ServerError, unreachable, type Described } from './failures.ts';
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
type Content = Partial<Pick<HttpRequest, 'body' | 'mostBytes' | 'headers'>>;

const MOST_REDIRECTS = 5;
const MOST_BYTES = 256 * 2 ** 20;

/** A service, and how to be let in. */
export interface Endpoint extends Described {
  url: string;
  /** What comes before each route, as in `/api/2.0/mlflow/`. */
  routes: string;
  /** Asked for each request, since tokens expire. */
  headers: () => Promise<Record<string, string>>;
  /** What no message may quote, besides the Authorization header. */
  secrets?: string[];
  /** The fields of a request and of its answer that carry a page's token. Default: MLflow's. */
  paging?: { asked: string; given: string };
}

/** A JSON API. Every failure names the service, and none holds a credential. */
export class RestClient {
  readonly url: string;
  readonly name: string;
  readonly patience: Patience;
  readonly signal: AbortSignal | undefined;
  readonly #endpoint: Endpoint;

  constructor(endpoint: Endpoint, patience: Patience, signal?: AbortSignal) {
    this.url = endpoint.url;
    this.name = endpoint.name;
    this.patience = patience;
    this.signal = signal;
    this.#endpoint = endpoint;
  }

  /** `address` is a method and a route, as in `GET runs/get`. It must be safe to repeat. */
  call<Answer>(address: string, fields: Fields = {}): Promise<Answer> {
    return this.retrying(() => this.#json(address, fields));
  }

  /** A request whose answer was lost may have worked, so each further try looks first. */
  create<Answer>(
    address: string,
    fields: Fields,
    find: () => Promise<Answer | undefined>,
  ): Promise<Answer> {
    return this.retrying(
      async (tried) => (tried > 0 ? await find() : undefined) ?? this.#json(address, fields),
    );
  }

  /** For a change that must not be made twice, and whose answer is of no interest. */
  async once(address: string, fields: Fields, isDone: () => Promise<boolean>): Promise<void> {
    await this.create(address, fields, async () => (await isDone()) || undefined);
  }

  /** The items under `list` in every page. Pages are asked for only as they are needed. */
  async *pages<Item>(address: string, fields: Fields, list: string): AsyncGenerator<Item[]> {
    const { asked = 'page_token', given = 'next_page_token' } = this.#endpoint.paging ?? {};
    const seen = new Set<unknown>();
    let token: unknown;
    do {
      seen.add(token);
      const page = await this.call<Fields>(address, { ...fields, [asked]: token });
      yield (page[list] ?? []) as Item[];
      token = page[given] || null;
      if (seen.has(token)) {
        throw new ServerError('connection', `${this.name} keeps sending the same page of ${list}.`);
      }
    } while (token);
  }

  async all<Item>(address: string, fields: Fields, list: string): Promise<Item[]> {
    const pages: Item[][] = [];
    for await (const page of this.pages<Item>(address, fields, list)) pages.push(page);
    return pages.flat();
  }

  /** Bytes in place of JSON. `path` starts at the server's own address. */
  async transfer(method: 'GET' | 'PUT' | 'POST', path: string, content: Content): Promise<Buffer> {
    return (await this.retrying(() => this.#send(method, path, content))).body;
  }

  async #json<Answer>(address: string, fields: Fields): Promise<Answer> {
    const [method = '', route = ''] = address.split(' ');
    const path = route.startsWith('/') ? route : this.#endpoint.routes + route;
    const { body } = await (method === 'GET'
      ? this.#send(method, `${path}?${queryOf(fields)}`, {})
      : this.#send(method, path, { body: JSON.stringify(fields) }));
    try {
      return JSON.parse(body.toString()) as Answer;
    } catch {
      throw new ServerError(
        'connection',
        `${this.name} did not answer as ${this.#endpoint.product} does. ` +
          'Check the address: it may be a sign-in page.',
      );
    }
  }

  async #send(method: string, path: string, content: Content): Promise<HttpAnswer> {
    const { body, mostBytes = MOST_BYTES + 1 } = content;
    const own = await this.#endpoint.headers();
    const redact = redacting([own.Authorization?.split(' ')[1], ...(this.#endpoint.secrets ?? [])]);
    const headers = {
      'Content-Type': typeof body === 'object' ? 'application/octet-stream' : 'application/json',
      ...own,
      ...content.headers,
    };
    const { silenceMs } = this.patience;
    const request = { method, headers, body, mostBytes, silenceMs, signal: this.signal };
    let url = new URL(this.url + path);
    for (let redirects = 0; ; redirects++) {
      const answer = await exchange({ ...request, url }).catch((error: unknown) => {
        this.signal?.throwIfAborted();
        throw unreachable(this.name, error);
      });
      if (answer.body.length > MOST_BYTES) {
        throw new ServerError('connection', `${this.name} sent more than the limit of 256 MB.`);
      }
      if (answer.status >= 200 && answer.status < 300) return answer;
      const { location } = answer.headers;
      const next = location && answer.status < 400 && URL.parse(location, url.href);
      if (!next || redirects === MOST_REDIRECTS) {
        throw refusal(this.#endpoint, answer, redact);
      }
      // Neither credentials nor runs go anywhere but where the user said.
      if (next.origin !== url.origin) {
        throw new ServerError(
          'connection',
          `${this.name} redirects to ${redact(next.origin)}, which is not followed. ` +
            "If that is the server's address, use it. If it is a sign-in page, give a token.",
        );
      }
      url = next;
    }
  }

  /** Repeats an attempt whose failure may pass. */
  async retrying<T>(attempt: (tried: number) => Promise<T>): Promise<T> {
    const { pausesMs, silenceMs } = this.patience;
    for (let tried = 0; ; tried++) {
      try {
        return await attempt(tried);
      } catch (error) {
        const usual = pausesMs[tried];
        if (!(error instanceof ServerError) || !error.details.passing || !usual) throw error;
        const pause = error.details.retryAfterMs ?? usual;
        if (pause > silenceMs / 2) throw error;
        await sleep(pause, undefined, { signal: this.signal });
      }
    }
  }
}

function queryOf(fields: Fields): string {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  return new URLSearchParams(
    given.map(([key, value]): [string, string] => [key, String(value)]),
  ).toString();
}
