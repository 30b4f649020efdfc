import dagre from '@dagrejs/dagre';
import type { LineageNode } from '../../src/protocol/pipeline.ts';

export const NODE_SIZE = { width: 232, height: 50 };

interface Point {
  x: number;
  y: number;
}

/** A node with the place of its centre. */
export type PlacedNode = LineageNode & Point;

export interface Layout {
  width: number;
  height: number;
  /** In reading order. */
  nodes: PlacedNode[];
  edges: { from: string; to: string; path: string }[];
}

/** Data flows downwards, which suits the shape of an editor better than sideways. */
export function layOut(nodes: LineageNode[]): Layout {
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ nodesep: 20, edgesep: 8, ranksep: 44, marginx: 4, marginy: 4 });
  for (const { id } of nodes) graph.setNode(id, { ...NODE_SIZE });
  const links = nodes.flatMap((node) =>
    drawnNeeds(node, nodes).map((from) => ({ from, to: node.id })),
  );
  for (const { from, to } of links) graph.setEdge(from, to, {});
  dagre.layout(graph);

  const centreOf = (id: string): Point => {
    const { x, y } = graph.node(id) as Point;
    return { x, y };
  };
  const edges = links.map(({ from, to }) => {
    const { points } = graph.edge(from, to) as { points: Point[] };
    return { from, to, path: pathBetween(centreOf(from), centreOf(to), points) };
  });
  const { width = 0, height = 0 } = graph.graph() as Partial<typeof NODE_SIZE>;
  const placed = nodes.map((node) => ({ ...node, ...centreOf(node.id) }));
  return { width, height, edges, nodes: placed.sort((a, b) => a.y - b.y || a.x - b.x) };
}

/** Scores and reports nearly always read their model's own table, so that goes without a line. */
function drawnNeeds({ kind, needs }: LineageNode, nodes: LineageNode[]): string[] {
  const read = nodes.filter(({ id }) => needs.includes(id));
  const implied =
    kind === 'table' ? [] : read.flatMap((it) => (it.kind === 'model' ? it.needs : []));
  return read.map(({ id }) => id).filter((id) => !implied.includes(id));
}

/** Curves in the gaps between rows, and runs straight past each row where dagre left it room. */
function pathBetween(from: Point, to: Point, route: Point[]): string {
  const half = NODE_SIZE.height / 2;
  // The route has its two ends, and between them a point in each gap and each row by turns.
  const rowsPassed = route.slice(1, -1).filter((_, index) => index % 2 === 1);
  let last = { x: from.x, y: from.y + half };
  let path = `M${last.x},${last.y}`;
  for (const { x, y } of [...rowsPassed, to]) {
    const middle = (last.y + y - half) / 2;
    path += ` C${last.x},${middle} ${x},${middle} ${x},${y - half}`;
    last = { x, y: y + half };
    if (y !== to.y) path += ` V${last.y}`;
  }
  return path;
}
