import { t } from '@vscode/l10n';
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
  readonly #revisions = new WeakMap<Row, number>();

  constructor(onArrival: () => void) {
    this.#onArrival = onArrival;
  }

  /** `load` must not fail. It is called again only for a new revision. */
  below(parent: Row, current: number, load: () => Promise<Row[]>): Row[] {
    const { key } = parent;
    // A row may hold its children's data, so they are no newer than it is.
    const revision = this.#revisions.get(parent) ?? current;
    const before = this.#kept.get(key);
    if (before?.revision === revision) return before.rows;
    const waiting = {
      key: `${key}/loading`,
      label: t('Loading…'),
      icon: new vscode.ThemeIcon('loading~spin'),
    };
    const entry = { rows: before?.rows ?? [waiting], revision };
    this.#kept.set(key, entry);
    void load().then((rows) => {
      entry.rows = rows;
      for (const row of rows) this.#revisions.set(row, revision);
      this.#onArrival();
    });
    return entry.rows;
  }
}
