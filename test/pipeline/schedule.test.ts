import os from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { beforeEach, expect, test, vi } from 'vitest';
import { OpenProject } from '../../src/engine/open-project.ts';
import { Graph } from '../../src/pipeline/graph.ts';
import { performInOrder } from '../../src/pipeline/in-order.ts';
import { scratchFolder } from '../support/folders.ts';

const DIAMOND = `name: p
tables:
  gold.both: { sql: "FROM silver.left, silver.right" }
  silver.left: { sql: FROM bronze.top }
  silver.right: { sql: FROM BRONZE.Top }
  bronze.top: { sql: SELECT 1 }`;

// With little memory, tables would take turns.
beforeEach(() => {
  vi.spyOn(os, 'totalmem').mockReturnValue(64e9);
  vi.spyOn(process, 'constrainedMemory').mockReturnValue(0);
  return () => vi.restoreAllMocks();
});

async function eventsOf(events, failing?) {
  using open = new OpenProject(scratchFolder({ 'medallion.yaml': DIAMOND }));
  const graph = await Graph.of(open);
  await performInOrder(graph, graph.plan(graph.steps), async ({ id }) => {
    const name = id.split('.')[1];
    events.push(`+${name}`);
    await setTimeout(name === failing ? 0 : 5);
    if (name === failing) throw new Error(name);
    events.push(`-${name}`);
  });
}

test('independent tables overlap, and each waits for what it reads', async () => {
  const events = [];
  await eventsOf(events);
  expect(events.join(' ')).toBe('+top -top +left +right -left -right +both -both');
});

test('after a failure, what has started ends and nothing else starts', async () => {
  const events = [];
  await expect(eventsOf(events, 'left')).rejects.toThrow('left');
  expect(events.join(' ')).toBe('+top -top +left +right -right');
});
