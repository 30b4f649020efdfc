import type { StateDatabase } from '../database.ts';
import type { ViewType } from '../entities.ts';
import { invalid, invalidValue } from '../refusals.ts';
import { joined, Sql, sql } from './sql.ts';

export interface Paging {
  max_results?: number;
  page_token?: string;
}

export interface Search extends Paging {
  filter?: string;
  order_by?: string[];
}

export interface Page<Item> {
  items: Item[];
  /** Absent on the last page. */
  next_page_token?: string;
}

/** A long page as JSON, read piece by piece. Each piece is some items with commas between. */
export interface JsonPage {
  pieces: Iterable<string>;
  next_page_token?: string;
}

export interface Query {
  select: string;
  from: string;
  where: Sql[];
  order: Sql[];
}

export function inView(view: ViewType = 'ACTIVE_ONLY'): Sql[] {
  return view === 'ALL' ? [] : [sql`lifecycle = ${view === 'ACTIVE_ONLY' ? 'active' : 'deleted'}`];
}

/** The one column of a query's rows. A negative limit is none. */
export function findRows<Item>(
  database: StateDatabase,
  { select, from, where, order }: Query,
  { limit = -1, offset = 0 }: { limit?: number; offset?: number },
): Item[] {
  const { text, values } = sql`
    SELECT ${new Sql(select)} FROM ${new Sql(from)}
    WHERE ${joined([new Sql('TRUE'), ...where], ' AND ')}
    ORDER BY ${joined(order, ', ')} LIMIT ${limit} OFFSET ${offset}`;
  return database.column<Item>(text, ...values);
}

export function findPage<Item>(
  database: StateDatabase,
  query: Query,
  { max_results, page_token }: Paging,
  size: { usual: number; most: number },
): Page<Item> {
  const limit = pageSize(max_results ?? size.usual, size.most);
  const offset = offsetOf(page_token);
  const items = findRows<Item>(database, query, { limit: limit + 1, offset });
  if (items.length <= limit) return { items };
  return { items: items.slice(0, limit), next_page_token: pageToken(offset + limit) };
}

/** A page of a query that selects JSON. */
export function findDocuments<Document>(...search: Parameters<typeof findPage>): Page<Document> {
  const page = findPage<string>(...search);
  return { ...page, items: page.items.map((json) => JSON.parse(json) as Document) };
}

export function pageSize(wanted: number, most: number): number {
  if (wanted >= 1 && wanted <= most) return wanted;
  const rule = wanted < 1 ? 'a positive integer' : `at most ${most}`;
  throw invalid(`${invalidValue('max_results', wanted).message} It must be ${rule}`);
}

export function pageToken(offset: number): string {
  return Buffer.from(`{"offset": ${offset}}`).toString('base64');
}

export function offsetOf(token: string | undefined): number {
  if (!token) return 0;
  const [, offset] =
    /^\{"offset": ?(\d{1,15})\}$/.exec(Buffer.from(token, 'base64').toString()) ?? [];
  if (offset) return Number(offset);
  throw invalid('Invalid page token. Pass on the one that came with the previous page.');
}
