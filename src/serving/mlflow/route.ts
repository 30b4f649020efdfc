import { setImmediate as nextTurn } from 'node:timers/promises';
import { isObject } from '../../core/is-object.ts';
import type { Gatekeeper } from '../../registry/gatekeeper.ts';
import type { StateDatabase } from '../../tracking/database.ts';
import { invalid } from '../../tracking/refusals.ts';
import type { JsonPage, Page } from '../../tracking/search/pages.ts';
import type { TrackingStore } from '../../tracking/tracking-store.ts';
import { jsonResponse, textOf, type Exchange } from '../http.ts';
import { Fields } from './fields.ts';

/** What a route works with. */
export interface Scope {
  tracking: TrackingStore;
  database: StateDatabase;
  gatekeeper: Gatekeeper;
  workingFolder: string;
  exchange: Exchange;
}

/** Returns a `Response`, an object to send as JSON, or nothing for an empty one. */
export type Route = (given: Fields, scope: Scope) => unknown;

/** By method and path, as in `GET|POST experiments/search`. */
export type Routes = Record<string, Route>;

/** Room for the largest thing that MLflow accepts in JSON: a dataset's profile. */
const MOST_JSON_MEGABYTES = 20;

export function queryFields({ req }: Exchange): Fields {
  return new Fields(req.queries(), { isQuery: true });
}

export async function bodyFields({ env: { incoming } }: Exchange): Promise<Fields> {
  const type = incoming.headers['content-type'];
  if (incoming.method === 'POST' && !/^application\/json\s*(;|$)/i.test(type ?? '')) {
    throw invalid(
      type === undefined
        ? 'Bad Request. Content-Type header is missing.'
        : "Bad Request. Content-Type must be one of ['application/json'].",
    );
  }
  const json = (await textOf(incoming, MOST_JSON_MEGABYTES)) || '{}';
  const body = parseJson(json);
  // Old clients encode their JSON twice.
  const values = typeof body === 'string' ? parseJson(body) : body;
  if (isObject(values)) return new Fields(values, { json });
  throw invalid('The body of the request must be a JSON object.');
}

/** Undefined for a text that is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Protobuf leaves an empty list out. */
export const unlessEmpty = <Item>(items: Item[]): Item[] | undefined =>
  items.length > 0 ? items : undefined;

export function pageAs(name: string, { items, next_page_token }: Page<unknown>): object {
  return { [name]: unlessEmpty(items), next_page_token };
}

/** Sent in pieces, so that a long answer neither fills memory nor holds up other requests. */
export function streamedAs(name: string, { pieces, next_page_token }: JsonPage): Response {
  async function* json(): AsyncGenerator<Buffer> {
    let isEmpty = true;
    for (const piece of pieces) {
      yield Buffer.from((isEmpty ? `{"${name}":[` : ',') + piece);
      isEmpty = false;
      await nextTurn();
    }
    const more = next_page_token ? `,"next_page_token":"${next_page_token}"` : '';
    yield Buffer.from(isEmpty ? '{}' : `]${more}}`);
  }
  return jsonResponse(ReadableStream.from(json()));
}
