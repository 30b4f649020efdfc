import type { Task } from '../core/task.ts';
import type { ModelSpec } from '../project/project.ts';
import { productionVersion } from '../registry/choose-version.ts';
import type { Services } from '../registry/services.ts';
import { buildSteps, modelsAwaited, refuseIfWaiting } from './build.ts';
import { checkPlan } from './check.ts';
import { Graph, isTable, type Step } from './graph.ts';
import { statesOf } from './state.ts';

/**
 * Readies one step of a model that was asked for alone: checks it, and builds the inputs that were
 * never built. Stale inputs only get a warning, since they may come from other params than today's.
 */
export async function prepareFor(
  services: Services,
  kind: 'model' | 'scores' | 'drift',
  model: ModelSpec,
  task: Task,
): Promise<void> {
  if (kind === 'drift') productionVersion(services.registry, model.name);

  const graph = await Graph.of(services);
  const targets = graph.steps.filter((step) => step.kind === kind && step.model === model);
  const upstream = (follow: (step: Step) => boolean): Step[] =>
    graph.plan(targets, (step) => targets.includes(step) || follow(step)).slice(0, -1);

  const states = await statesOf(services, graph, upstream(isTable).filter(isTable), task);
  const isAbsent = (step: Step): boolean => states.get(step) === 'absent';
  const inputs = upstream(isAbsent);
  const waitsFor = await modelsAwaited(services, graph, inputs);
  for (const step of targets) refuseIfWaiting(step, [...waitsFor.values()][0]);

  const absent = inputs.filter(isAbsent);
  await checkPlan(services, graph, [...absent, ...targets], task);
  await buildSteps(services, graph, absent, task);
  for (const { id } of inputs.filter((step) => states.get(step) === 'stale')) {
    task.warn(`${id} is out of date and is used as it stands. "medallion build" updates it.`);
  }
}
