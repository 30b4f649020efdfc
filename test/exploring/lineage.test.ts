import { expect, test } from 'vitest';
import { layOut, NODE_SIZE } from '../../webviews/lineage/layout.ts';
import { neighbour, relatives } from '../../webviews/lineage/neighbours.ts';

const NEEDS = {
  file: [],
  table: ['file'],
  model: ['table'],
  scores: ['model', 'table'],
  other: ['table'],
  alone: [],
};
const { nodes, edges } = layOut(Object.entries(NEEDS).map(([id, needs]) => ({ id, needs }) as any));
const node = (id: string) => nodes.find((it) => it.id === id)!;

test('each line runs from the bottom of a step down to the top of one that reads it', () => {
  expect(edges).toHaveLength(5);
  for (const { from, to, path } of edges) {
    const [start, end] = [node(from), node(to)];
    expect(end.y).toBeGreaterThan(start.y + NODE_SIZE.height);
    expect(path.startsWith(`M${start.x},${start.y + NODE_SIZE.height / 2} `)).toBe(true);
    expect(path.endsWith(` ${end.x},${end.y - NODE_SIZE.height / 2}`)).toBe(true);
  }
});

test("a step's relatives are what it comes from and leads to, not its siblings", () => {
  expect(relatives(nodes, 'model')).toEqual(new Set(['file', 'table', 'model', 'scores']));
});

test('the arrow keys follow lines, and reach even a step that has none', () => {
  expect(neighbour(nodes, node('scores'), 'ArrowUp')?.id).toBe('model');
  expect(neighbour(nodes, node('scores'), 'ArrowDown')).toBeUndefined();
  const visited = [];
  for (let at: any = nodes[0]; at; at = neighbour(nodes, at, 'ArrowRight')) visited.push(at.id);
  expect(visited.sort()).toEqual(Object.keys(NEEDS).sort());
});

test("scores have a line from the table that they score only if it is not their model's", () => {
  const linesInto = (scored: string) =>
    layOut([
      { id: 'old', kind: 'table', needs: [] },
      { id: 'new', kind: 'table', needs: [] },
      { id: 'model', kind: 'model', needs: ['old'] },
      { id: 'scores', kind: 'scores', needs: ['model', scored] },
    ] as any).edges.flatMap(({ from, to }) => (to === 'scores' ? from : []));
  expect([linesInto('old'), linesInto('new')]).toEqual([['model'], ['new', 'model']]);
});
