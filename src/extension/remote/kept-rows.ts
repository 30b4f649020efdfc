import * as vscode from 'vscode';
import type { Row } from '../tree.ts';

/**
 * Rows that come from servers. VS Code draws nothing of a tree until every open row has answered,
 * so these answer at once with what is known, and the tree is drawn again when more arrives.
 * A change to a project therefore neither waits for a server nor asks it anything.
 */
export class KeptRows {
  readonly #onArrival: () => void;
  readonly #kept = new Map<string, { rows: Row[]; revision: number }>();

  constructor(onArrival: () => void) {
    this.#onArrival = onArrival;
  }

  /** `load` must not fail. It is called again only for a new revision. */
  of(key: string, revision: number, load: () => Promise<Row[]>): Row[] {
    const before = this.#kept.get(key);
    if (before?.revision === revision) return before.rows;
    const waiting = {
      key: `${key}/loading`,
      label: 'Loading…',
      icon: new vscode.ThemeIcon('loading~spin'),
    };
    const entry = { rows: before?.rows ?? [waiting], revision };
    this.#kept.set(key, entry);
    void load().then((rows) => {
      entry.rows = rows;
      this.#onArrival();
    });
    return entry.rows;
  }
}
