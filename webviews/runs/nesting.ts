import type { ListedRun } from '../../src/protocol/run-browsing.ts';

export interface Line {
  id: string;
  depth: number;
  children: number;
}

/**
 * Sets each run under its parent, keeping the given order among siblings. A run whose parent is
 * not listed stands at the top, and so do runs that name each other as parents.
 */
export function nest(runs: ListedRun[], isOpen: (id: string) => boolean): Line[] {
  const listed = new Set(runs.map(({ id }) => id));
  const childrenOf = Map.groupBy(runs, ({ parent }) => (listed.has(parent ?? '') ? parent : null));
  const placed = new Set<string>();
  const lines: Line[] = [];

  for (const root of [...(childrenOf.get(null) ?? []), ...runs]) {
    const waiting = [{ id: root.id, depth: 0, shown: true }];
    for (let next; (next = waiting.pop());) {
      const { id, depth, shown } = next;
      if (placed.has(id)) continue;
      placed.add(id);
      const children = (childrenOf.get(id) ?? []).filter((child) => !placed.has(child.id));
      if (shown) lines.push({ id, depth, children: children.length });
      for (const child of children.reverse()) {
        waiting.push({ id: child.id, depth: depth + 1, shown: shown && isOpen(id) });
      }
    }
  }
  return lines;
}

export function flat(runs: ListedRun[]): Line[] {
  return runs.map(({ id }) => ({ id, depth: 0, children: 0 }));
}

export function toggled(ids: ReadonlySet<string>, id: string): Set<string> {
  const changed = new Set(ids);
  if (!changed.delete(id)) changed.add(id);
  return changed;
}
