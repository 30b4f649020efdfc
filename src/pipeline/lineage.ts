import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { lastWrite } from '../lakehouse/build/last-write.ts';
import type { TableSpec } from '../project/project.ts';
import type { LineageNode } from '../protocol/pipeline.ts';
import type { Services } from '../registry/services.ts';
import { Graph, isDeclared } from './graph.ts';
import { statesOf } from './state.ts';

/** Everything from files to drift reports, each node after those it reads. */
export async function lineageOf(services: Services, task: Task): Promise<LineageNode[]> {
  const graph = await Graph.of(services);
  const plan = graph.plan(graph.steps);
  const states = await statesOf(services, graph, plan, task);
  const shown = graph.plan(plan.filter((s) => isDeclared(s) || states.get(s) !== 'absent'));

  const nodes = new Map<string, LineageNode>();
  for (const step of shown) {
    const needs = step.needs.map(({ id }) => graph.find(id)?.id ?? id);
    for (const id of needs.filter((need) => !graph.find(need))) {
      const state = (await services.lakehouse.table(id).exists()) ? 'fresh' : 'absent';
      nodes.set(id, { id, kind: 'table', name: id, needs: [], state, location: null });
    }
    if (step.kind === 'table' && step.table.kind === 'source') {
      const { source: name, locate } = step.table;
      const id = `source ${name}`;
      nodes.set(id, {
        id,
        kind: 'source',
        name,
        needs: [],
        state: 'fresh',
        location: locate('source'),
      });
      needs.push(id);
    }
    nodes.set(step.id, {
      id: step.id,
      kind: step.kind,
      name: step.kind === 'model' || step.kind === 'drift' ? step.model.name : step.id,
      needs: [...new Set(needs)],
      state: states.get(step) ?? 'absent',
      location: step.location,
      built: step.kind === 'table' ? await howBuilt(services, step.table, task) : undefined,
    });
  }
  return [...nodes.values()];
}

async function howBuilt(
  { lakehouse }: Services,
  spec: TableSpec,
  task: Task,
): Promise<LineageNode['built']> {
  if (spec.kind === 'delta') return undefined;
  using session = await lakehouse.session(task.signal);
  try {
    const snapshot = await lakehouse.table(spec.name).latest(session);
    return snapshot && (await lastWrite(snapshot));
  } catch (error) {
    // A table that cannot be read still has its place in the lineage. Building it tells why.
    if (error instanceof MedallionError) return undefined;
    throw error;
  }
}
