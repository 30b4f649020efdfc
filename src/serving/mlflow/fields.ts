import { isObject } from '../../core/is-object.ts';
import type { Entry, ViewType } from '../../tracking/entities.ts';
import { invalid, missingValue } from '../../tracking/refusals.ts';
import type { Search } from '../../tracking/search/pages.ts';

const VIEW_TYPES: ViewType[] = ['ACTIVE_ONLY', 'DELETED_ONLY', 'ALL'];
const NUMERIC_TEXT = /^(-?\d+(\.\d*)?(e[-+]?\d+)?|NaN|-?Infinity)$/i;

/** What a client sent, read by protobuf's rules for JSON and refused in MLflow's words. */
export class Fields {
  readonly #values: Record<string, unknown>;
  /** A query cannot tell one value from a list, so there every value is a list. */
  readonly #isQuery: boolean;
  readonly #prefix: string;
  /** The body as it was written, in which 9.0 is not yet 9. */
  readonly #json: string;

  constructor(values: object, { isQuery = false, prefix = '', json = '' } = {}) {
    this.#values = values as Record<string, unknown>;
    this.#isQuery = isQuery;
    this.#prefix = prefix;
    this.#json = json;
  }

  /** Empty counts as left out. */
  text(name: string): string | undefined {
    const value = this.#one(name);
    if (value === undefined || typeof value === 'string') return value;
    throw this.#wrong(name, value);
  }

  number(name: string): number | undefined {
    const value = this.#one(name);
    if (value === undefined || typeof value === 'number') return value;
    if (typeof value === 'string' && NUMERIC_TEXT.test(value)) return Number(value);
    throw this.#wrong(name, value);
  }

  integer(name: string): number | undefined {
    const value = this.number(name);
    if (value === undefined || (Number.isInteger(value) && Math.abs(value) < 2 ** 63)) return value;
    throw this.#wrong(name, this.#one(name));
  }

  flag(name: string): boolean | undefined {
    const value = this.#one(name);
    if (value === undefined || typeof value === 'boolean') return value;
    if (typeof value === 'string' && /^(true|false)$/i.test(value)) return /^t/i.test(value);
    throw this.#wrong(name, value);
  }

  /** An enum comes by name or by number, and its numbers start at 1. */
  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    const value = this.#one(name);
    if (value === undefined) return undefined;
    const found = choices.find((each, at) =>
      [each, at + 1, String(at + 1)].includes(value as never),
    );
    if (found) return found;
    throw this.#wrong(name, value);
  }

  texts(name: string): string[] {
    const list = this.#list(name);
    if (list.every((item) => typeof item === 'string')) return list;
    throw this.#wrong(name, list);
  }

  object(name: string): Fields {
    return this.#nested(name, this.#one(name) ?? this.missing(name));
  }

  objects(name: string): Fields[] {
    return this.#list(name).map((item, index) => this.#nested(`${name}[${index}]`, item));
  }

  required(name: string): string {
    return this.text(name) ?? this.missing(name);
  }

  missing(name: string): never {
    throw missingValue(this.#prefix + name);
  }

  entry(): Entry {
    return { key: this.required('key'), value: this.text('value') ?? '' };
  }

  entries(name: string): Entry[] {
    return this.objects(name).map((each) => each.entry());
  }

  runId(): string {
    return this.text('run_id') ?? this.text('run_uuid') ?? this.missing('run_id');
  }

  view(name: string): ViewType | undefined {
    return this.choice(name, VIEW_TYPES);
  }

  paging(): Omit<Search, 'order_by'> {
    return {
      filter: this.text('filter'),
      max_results: this.integer('max_results'),
      page_token: this.text('page_token'),
    };
  }

  search(): Search {
    return { ...this.paging(), order_by: this.texts('order_by') };
  }

  #one(name: string): unknown {
    const value = this.#isQuery ? this.#list(name)[0] : this.#values[name];
    return value === null || value === '' ? undefined : value;
  }

  #list(name: string): unknown[] {
    const value = this.#values[name] ?? [];
    if (Array.isArray(value)) return value;
    throw this.#wrong(name, value);
  }

  #nested(name: string, value: unknown): Fields {
    if (isObject(value)) return new Fields(value, { prefix: `${this.#prefix}${name}.` });
    throw this.#wrong(name, value);
  }

  #wrong(name: string, value: unknown): Error {
    const written = new RegExp(`"${name}": ?(\\d+\\.0)\\b`).exec(this.#json)?.[1];
    return invalid(
      `Invalid value ${written && Number(written) === value ? written : shown(value)} for parameter '${this.#prefix}${name}' supplied. ` +
        'See the API docs for more information about request parameters.',
    );
  }
}

/** Only two levels deep, since a body can nest further than the stack goes. */
function shown(value: unknown, depth = 0): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value).slice(0, 200);
  if (depth === 2) return '…';
  const items = Object.entries(value).slice(0, 10);
  if (Array.isArray(value)) return `[${items.map(([, item]) => shown(item, depth + 1)).join()}]`;
  return `{${items.map(([key, item]) => `${shown(key)}:${shown(item, depth + 1)}`).join()}}`;
}
