import { t } from '@vscode/l10n';
import { tableFromIPC, type Table } from 'apache-arrow';
import type { Page, PageRequest, RowSelection } from '../../src/protocol/queries.ts';
import type { Column } from '../../src/protocol/tables.ts';
import type { Range } from './geometry.ts';

const BLOCK_ROWS = 200;
const BLOCK_COLUMNS = 32;
const MOST_BLOCKS_KEPT = 64;

export type Cell = null | boolean | number | bigint | string;
type FetchPage = (request: PageRequest, signal: AbortSignal) => Promise<Page>;
type Address = [down: number, across: number];

function requestFor(selection: RowSelection, [down, across]: Address): PageRequest {
  return {
    ...selection,
    offset: down * BLOCK_ROWS,
    limit: BLOCK_ROWS,
    column_window: { offset: across * BLOCK_COLUMNS, limit: BLOCK_COLUMNS },
  };
}

function blocksOver({ start, end }: Range, size: number): number[] {
  const first = Math.floor(start / size);
  const length = end > start ? Math.ceil(end / size) - first : 0;
  return Array.from({ length }, (_, index) => first + index);
}

/** The cells of one selection, fetched a rectangle at a time as they come into view. */
export class Blocks {
  readonly selection: RowSelection;
  readonly columns: Column[];
  readonly rows: number;
  readonly cutAt: number | undefined;
  readonly #fetchPage: FetchPage;
  /** Least recently wanted first. */
  readonly #kept = new Map<string, Table>();
  readonly #fetching = new Map<string, AbortController>();

  private constructor(fetchPage: FetchPage, selection: RowSelection, first: Page) {
    this.selection = selection;
    this.columns = first.columns;
    this.rows = first.total_rows;
    this.cutAt = first.cut_at;
    this.#fetchPage = fetchPage;
    this.#kept.set(String([0, 0]), tableFromIPC(first.arrow));
  }

  static async open(
    fetchPage: FetchPage,
    selection: RowSelection,
    signal: AbortSignal,
  ): Promise<Blocks> {
    return new Blocks(fetchPage, selection, await fetchPage(requestFor(selection, [0, 0]), signal));
  }

  /** Undefined until its block has arrived. */
  cell(row: number, column: number): Cell | undefined {
    if (row >= this.rows) return undefined;
    const address = [Math.floor(row / BLOCK_ROWS), Math.floor(column / BLOCK_COLUMNS)];
    const values = this.#kept.get(String(address))?.getChildAt(column % BLOCK_COLUMNS);
    return values?.get(row % BLOCK_ROWS) as Cell | undefined;
  }

  /** Fetches what these cells lack, and gives up on any others. Each promise is one new block. */
  want(rows: Range, columns: Range): Promise<void>[] {
    const wanted = blocksOver(rows, BLOCK_ROWS).flatMap((down) =>
      blocksOver(columns, BLOCK_COLUMNS).map((across): Address => [down, across]),
    );
    this.stopFetching(wanted.map(String));
    return wanted.flatMap((address) => {
      const key = String(address);
      const block = this.#kept.get(key);
      if (block) this.#keep(key, block);
      return block || this.#fetching.has(key) ? [] : this.#fetch(address);
    });
  }

  stopFetching(except: string[] = []): void {
    for (const [key, fetching] of this.#fetching) {
      if (except.includes(key)) continue;
      fetching.abort();
      this.#fetching.delete(key);
    }
  }

  async #fetch(address: Address): Promise<void> {
    const key = String(address);
    const fetching = new AbortController();
    this.#fetching.set(key, fetching);
    try {
      const page = await this.#fetchPage(requestFor(this.selection, address), fetching.signal);
      // The engine runs a query again if it has let go of the result.
      if (page.total_rows !== this.rows) throw new Error(t('The rows have changed meanwhile.'));
      this.#keep(key, tableFromIPC(page.arrow));
    } catch (error) {
      if (!fetching.signal.aborted) throw error;
    } finally {
      if (!fetching.signal.aborted) this.#fetching.delete(key);
    }
  }

  #keep(key: string, block: Table): void {
    this.#kept.delete(key);
    this.#kept.set(key, block);
    for (const old of [...this.#kept.keys()].slice(0, -MOST_BLOCKS_KEPT)) this.#kept.delete(old);
  }
}
