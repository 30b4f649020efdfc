import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { inTurn } from '../core/turns.ts';
import { buildTable, type BuildOptions } from '../lakehouse/build/build-table.ts';
import { hasRules } from '../lakehouse/build/rules.ts';
import type { BuildResult, WaitingStep } from '../protocol/pipeline.ts';
import type { BuiltTable } from '../protocol/tables.ts';
import type { Services } from '../registry/services.ts';
import { checkPlan } from './check.ts';
import { Graph, isTable, type Step } from './graph.ts';
import { performInOrder } from './in-order.ts';

/** Brings tables up to date: the named ones and what they need, or all. It never trains or scores. */
export async function buildTables(
  services: Services,
  { tables, ...options }: { tables: string[] } & BuildOptions,
  task: Task,
): Promise<BuildResult> {
  const graph = await Graph.of(services);
  const named = tables.map((name) => graph.tableStep(name));
  const targets = named.length > 0 ? named : graph.steps.filter(isTable);
  // A cycle through a model is as wrong here as in a run.
  graph.plan(targets);

  const plan = graph.plan(targets, isTable);
  const waitsFor = await modelsAwaited(services, graph, plan);
  for (const step of named) refuseIfWaiting(step, waitsFor.get(step));

  const ready = plan.filter((step) => isTable(step) && !waitsFor.has(step));
  // A lone write is its own check, and its files need not be sampled twice.
  if (ready.length > 1 || ready.some(writesSideTables))
    await checkPlan(services, graph, ready, task);
  return {
    tables: await buildSteps(services, graph, ready, task, { targets, options }),
    waiting: waitingSteps(plan.filter(isTable), waitsFor),
  };
}

function writesSideTables(step: Step): boolean {
  return step.kind === 'table' && hasRules(step.table);
}

export async function buildSteps(
  { lakehouse }: Services,
  graph: Graph,
  plan: Step[],
  task: Task,
  asked?: { targets: Step[]; options: BuildOptions },
): Promise<BuiltTable[]> {
  const built = new Map<Step, BuiltTable>();
  await performInOrder(graph, plan, async (step) => {
    if (step.kind !== 'table') return;
    const options = asked?.targets.includes(step) ? asked.options : {};
    const build = () => buildTable(lakehouse, step.table, task, options);
    built.set(step, await inTurn(lakehouse.project.folder, step.id, task, build));
  });
  return plan.flatMap((step) => built.get(step) ?? []);
}

/** For each step that needs scores which do not exist yet, the model that has to make them. */
export async function modelsAwaited(
  { lakehouse }: Services,
  graph: Graph,
  plan: Step[],
): Promise<Map<Step, string>> {
  const waitsFor = new Map<Step, string>();
  for (const step of plan) {
    const model =
      step.kind === 'scores' && !(await lakehouse.table(step.id).exists())
        ? step.model.name
        : awaitedBefore(graph, step, waitsFor);
    if (model) waitsFor.set(step, model);
  }
  return waitsFor;
}

export function awaitedBefore(
  graph: Graph,
  step: Step,
  waitsFor: Map<Step, string>,
): string | undefined {
  return graph
    .stepsBefore(step)
    .map((needed) => waitsFor.get(needed))
    .find(Boolean);
}

export function waitingSteps(plan: Step[], waitsFor: Map<Step, string>): WaitingStep[] {
  return plan.flatMap((step) => {
    const model = waitsFor.get(step);
    return model ? [{ name: step.id, model }] : [];
  });
}

export function refuseIfWaiting(step: Step, model: string | undefined): void {
  if (model === undefined) return;
  throw new MedallionError(
    'not-found',
    `${step.id} needs the scores of ${model}, which has made none yet. ` +
      `Use "medallion score ${model}", or "medallion run" for every step.`,
  );
}
