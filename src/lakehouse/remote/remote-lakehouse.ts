import type { DuckDBInstance } from '@duckdb/node-api';
import type { Page, PageRequest } from '../../protocol/queries.ts';
import { Session } from '../duckdb.ts';
import { Lakehouse } from '../lakehouse.ts';
import { queryPage } from '../query/page.ts';
import { openConfinedDatabase } from '../query/read-only-database.ts';
import type { Fetching, RemoteCatalog } from './remote-catalog.ts';
import { standInProject } from './stand-in-project.ts';

/** Results outlive the request that fetched them, so that a grid can page through them. */
let results: Promise<DuckDBInstance> | undefined;

/** Another system in a lakehouse's place, so that the same grid, charts and exports serve it. */
export class RemoteLakehouse extends Lakehouse {
  readonly #open: () => Promise<RemoteCatalog>;
  readonly #fetching: Fetching;

  constructor(open: () => Promise<RemoteCatalog>, fetching: Fetching) {
    super(standInProject());
    this.#open = open;
    this.#fetching = fetching;
  }

  override readonly delegate = async (session: Session, query: string): Promise<string> => {
    await using catalog = await this.#open();
    return `SELECT * FROM ${await catalog.fetch(session, query, this.#fetching)}`;
  };

  override async readOnlySession(signal?: AbortSignal): Promise<Session> {
    results ??= openConfinedDatabase({ folders: [], files: [] });
    return Session.open(await results, signal);
  }

  /** Says too whether the result has as many rows as are fetched. */
  async page(request: PageRequest): Promise<Page> {
    const { mostRows, task } = this.#fetching;
    const page = await queryPage(this, request, task.signal);
    const whole = request.filters?.length
      ? await queryPage(this, { source: request.source, offset: 0, limit: 0 }, task.signal)
      : page;
    return whole.total_rows === mostRows ? { ...page, cut_at: mostRows } : page;
  }
}
