import { locatedAt, MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { buildTable } from '../lakehouse/build/build-table.ts';
import { checkDrift, currentReport } from '../monitoring/drift.ts';
import type { ModelSpec } from '../project/project.ts';
import type { DriftReport } from '../protocol/drift.ts';
import type { Validation } from '../protocol/models.ts';
import type { ModelOutcome, PipelineResult } from '../protocol/pipeline.ts';
import { candidateVersion } from '../registry/choose-version.ts';
import type { Services } from '../registry/services.ts';
import { currentVersion, trainVersion } from '../registry/train-version.ts';
import { promoteModel, validateModel } from '../registry/validate.ts';
import { currentScores, scoreModel } from '../scoring/score.ts';
import { awaitedBefore, waitingSteps } from './build.ts';
import { checkPlan } from './check.ts';
import { Graph, isDeclared, type Step } from './graph.ts';
import { performInOrder } from './schedule.ts';

/** Does every step of the project that is out of date, or with `force` every step. */
export async function runPipeline(
  services: Services,
  { force }: { force: boolean },
  task: Task,
): Promise<PipelineResult> {
  const graph = await Graph.of(services);
  const plan = graph.plan(graph.steps.filter(isDeclared));
  await checkPlan(services, graph, plan, task);

  const done: Omit<PipelineResult, 'passed' | 'waiting'> = {
    tables: [],
    models: [],
    scores: [],
    drift: [],
  };
  const waitsFor = new Map<Step, string>();

  async function perform(step: Step): Promise<void> {
    const awaited = awaitedBefore(graph, step, waitsFor) ?? missingProduction(services, step);
    if (awaited) {
      waitsFor.set(step, awaited);
    } else if (step.kind === 'table') {
      done.tables.push(await buildTable(services.lakehouse, step.table, task, { force }));
    } else if (step.kind === 'model') {
      done.models.push(await advanceModel(services, step.model, force, task));
    } else if (step.kind === 'scores') {
      const current = force ? undefined : await currentScores(services, step.model);
      const scores = current ?? (await scoreModel(services, step.model, {}, task));
      done.scores.push({ ...scores, skipped: current !== undefined });
    } else {
      const current = force ? undefined : await currentReport(services, step.model);
      const report = current ?? (await driftIfPossible(services, step.model, task));
      if (report) done.drift.push(report);
    }
  }

  await performInOrder(graph, plan, (step) => locatedAt(step.location, () => perform(step)));
  const order = plan.map(({ id }) => id);
  done.tables.sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
  return {
    passed: done.models.every(({ validation }) => validation?.passed ?? true),
    ...done,
    waiting: waitingSteps(plan, waitsFor),
  };
}

function missingProduction({ registry }: Services, step: Step): string | undefined {
  if (step.kind !== 'scores' && step.kind !== 'drift') return undefined;
  return registry.production(step.model.name) ? undefined : step.model.name;
}

/** Trains if need be, and then validates the version in Staging, promoting it where `auto` says. */
async function advanceModel(
  services: Services,
  spec: ModelSpec,
  force: boolean,
  task: Task,
): Promise<ModelOutcome> {
  const { registry } = services;
  const current = force ? undefined : await currentVersion(services, spec);
  const { version } = current ?? (await trainVersion(services, spec, task));

  // A version that was rolled back must not be promoted again by the next run.
  let validation: Validation | null = null;
  if (candidateVersion(registry, spec.name, version).stage === 'Staging') {
    validation = await (spec.promote === 'auto'
      ? promoteModel(services, spec, { version }, task)
      : validateModel(services, spec, version, task));
  }
  const production = registry.production(spec.name)?.version ?? null;
  return { name: spec.name, version, trained: !current, validation, production };
}

/** Drift never decides how a run ends, and neither does having too few rows to measure it. */
async function driftIfPossible(
  services: Services,
  spec: ModelSpec,
  task: Task,
): Promise<DriftReport | undefined> {
  try {
    return await checkDrift(services, spec, {}, task);
  } catch (error) {
    if (!(error instanceof MedallionError) || error.reason !== 'data') throw error;
    task.warn(error.message);
    return undefined;
  }
}
