import type { PlacedNode } from './layout.ts';

/** A node, all that it comes from, and all that comes from it. */
export function relatives(nodes: PlacedNode[], id: string): Set<string> {
  const before = new Set([id]);
  const after = new Set([id]);
  for (const node of nodes.toReversed()) {
    if (before.has(node.id)) for (const need of node.needs) before.add(need);
  }
  for (const node of nodes) {
    if (node.needs.some((need) => after.has(need))) after.add(node.id);
  }
  return new Set([...before, ...after]);
}

/** Up and down follow the nearest edge. Left and right go through every node in reading order. */
export function neighbour(
  nodes: PlacedNode[],
  from: PlacedNode,
  key: string,
): PlacedNode | undefined {
  const nearest = (linked: (node: PlacedNode) => boolean): PlacedNode | undefined => {
    const distance = ({ x, y }: PlacedNode): number => Math.hypot(x - from.x, y - from.y);
    return nodes.filter(linked).sort((a, b) => distance(a) - distance(b))[0];
  };
  switch (key) {
    case 'ArrowUp':
      return nearest(({ id }) => from.needs.includes(id));
    case 'ArrowDown':
      return nearest(({ needs }) => needs.includes(from.id));
    case 'ArrowLeft':
      return nodes[nodes.indexOf(from) - 1];
    case 'ArrowRight':
      return nodes[nodes.indexOf(from) + 1];
    default:
      return undefined;
  }
}
