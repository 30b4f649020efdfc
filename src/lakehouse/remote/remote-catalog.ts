import type { Task } from '../../core/task.ts';
import type { CatalogItem } from '../../protocol/connections.ts';
import type { Session } from '../duckdb.ts';

export interface Fetching {
  /** No more rows than this are wanted. Unset asks for all. */
  mostRows?: number;
  /** Aborting must stop the query on the other system too. */
  task: Task;
}

/** The tables of another system. One is opened for a request, and disposed of after it. */
export interface RemoteCatalog extends AsyncDisposable {
  /** What lies under a path of names, down to a table's columns. The empty path is the top. */
  children(path: readonly string[], signal: AbortSignal): Promise<CatalogItem[]>;
  /** The table at `path`, as this system's SQL names it. */
  sqlName(path: readonly string[]): string;
  /**
   * Runs a query in this system's dialect, copies its rows into `session` in their order, and
   * gives what to write after FROM to read them.
   */
  fetch(session: Session, query: string, fetching: Fetching): Promise<string>;
}
