import { locatedAt } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { inTurn } from '../core/turns.ts';
import { buildTable } from '../lakehouse/build/build-table.ts';
import type { ModelSpec } from '../project/project.ts';
import type { ModelVersion } from '../protocol/models.ts';
import type { PipelineResult, RunOptions } from '../protocol/pipeline.ts';
import { findVersion } from '../registry/choose-version.ts';
import type { Services } from '../registry/services.ts';
import { currentVersion, versionAsDeclared } from '../registry/train-version.ts';
import { awaitedBefore, waitingSteps } from './build.ts';
import { checkPlan } from './check.ts';
import { Graph, isDeclared, type Step } from './graph.ts';
import { performInOrder } from './in-order.ts';
import { advanceModel, ensureDrift, ensureScores, isUnanswered } from './model-steps.ts';

/** Does every step of the project that is out of date, or with `force` every step. */
export async function runPipeline(
  services: Services,
  options: RunOptions,
  task: Task,
): Promise<PipelineResult> {
  const graph = await Graph.of(services);
  const whole = graph.plan(graph.steps.filter(isDeclared));
  const chosen = options.only?.map((id) => graph.step(id));
  const plan = chosen ? graph.plan(chosen).filter((step) => chosen.includes(step)) : whole;
  const run = new PipelineRun(services, graph, options, task);
  await run.perform(plan);

  // Drift is known only after the model's own step, so retraining takes a second pass.
  const retrained = await run.markDue(whole);
  if (retrained.length > 0) {
    const follows = (step: Step): boolean =>
      graph.plan([step]).some((it) => retrained.includes(it));
    await run.perform(whole.filter(follows));
  }
  return run.result(graph.plan([...whole, ...plan]));
}

/** What one run has done so far. */
class PipelineRun {
  readonly #services: Services;
  readonly #graph: Graph;
  readonly #options: RunOptions;
  readonly #task: Task;
  readonly #tables = new Map<Step, PipelineResult['tables'][number]>();
  readonly #models = new Map<Step, PipelineResult['models'][number]>();
  readonly #scores = new Map<Step, PipelineResult['scores'][number]>();
  readonly #drift: PipelineResult['drift'] = [];
  readonly #due = new Set<Step>();
  readonly #paused = new Set<string>();
  readonly #waitsFor = new Map<Step, string>();

  constructor(services: Services, graph: Graph, options: RunOptions, task: Task) {
    this.#services = services;
    this.#graph = graph;
    this.#options = options;
    this.#task = task;
  }

  async perform(plan: Step[]): Promise<void> {
    const graph = this.#graph;
    await this.#awaitStepsOutside(plan);
    const ready = plan.filter((step) => !this.#waitsFor.has(step));
    await checkPlan(this.#services, graph, ready, this.#task);
    await performInOrder(graph, ready, (step) =>
      locatedAt(step.location, () =>
        inTurn(this.#services.project.folder, step.id, this.#task, () => this.#do(step)),
      ),
    );
  }

  /** Picks the models that must train again for a RED report, unless this run has trained them. */
  async markDue(steps: Step[]): Promise<Step[]> {
    for (const step of steps) {
      if (step.kind !== 'model' || this.#models.get(step)?.trained) continue;
      const { model } = step;
      const red = this.#drift.find((it) => it.model === model.name && it.status === 'RED');
      if (!red || !this.#onRed(model, 'retrain')) continue;
      if (!red.skipped || (await isUnanswered(this.#services, model, red))) this.#due.add(step);
    }
    return [...this.#due];
  }

  result(order: Step[]): PipelineResult {
    const inOrder = <Done>(done: Map<Step, Done>): Done[] =>
      order.flatMap((step) => done.get(step) ?? []);
    const models = inOrder(this.#models);
    return {
      passed: models.every(({ validation }) => validation?.passed ?? true),
      tables: inOrder(this.#tables),
      models,
      scores: inOrder(this.#scores),
      drift: this.#drift,
      paused: [...this.#paused],
      waiting: waitingSteps(order, this.#waitsFor),
    };
  }

  /** A step that is run alone waits, as in a whole run, for scores that were never made. */
  async #awaitStepsOutside(plan: Step[]): Promise<void> {
    for (const step of this.#graph.plan(plan)) {
      this.#waitsFor.delete(step);
      const isMissing =
        step.kind === 'scores' &&
        !plan.includes(step) &&
        !(await this.#services.lakehouse.table(step.id).exists());
      const awaited = isMissing
        ? step.model.name
        : awaitedBefore(this.#graph, step, this.#waitsFor);
      if (awaited) this.#waitsFor.set(step, awaited);
    }
  }

  async #do(step: Step): Promise<void> {
    const [services, task, force = false] = [this.#services, this.#task, this.#options.force];
    const awaited = awaitedBefore(this.#graph, step, this.#waitsFor) ?? this.#lacksProduction(step);
    if (awaited) {
      this.#waitsFor.set(step, awaited);
    } else if (step.kind === 'table') {
      const built = await buildTable(services.lakehouse, step.table, task, { force });
      if (!built.skipped || !this.#tables.has(step)) this.#tables.set(step, built);
    } else if (step.kind === 'model') {
      const current =
        force || this.#due.has(step) ? undefined : await this.#versionToKeep(step.model);
      this.#models.set(step, await advanceModel(services, step.model, current, task));
    } else if (step.kind === 'drift') {
      await this.#driftOf(step.model);
    } else if (this.#onRed(step.model, 'pause') && (await this.#driftOf(step.model)) === 'RED') {
      this.#paused.add(step.model.name);
      const exists = await services.lakehouse.table(step.id).exists();
      if (!exists) this.#waitsFor.set(step, step.model.name);
    } else {
      this.#paused.delete(step.model.name);
      const scores = await ensureScores(services, step.model, force, task);
      if (!scores.skipped || !this.#scores.has(step)) this.#scores.set(step, scores);
    }
  }

  #onRed({ monitor }: ModelSpec, response: 'retrain' | 'pause'): boolean {
    return Boolean(this.#options.scheduled && monitor?.on_red?.includes(response));
  }

  #lacksProduction(step: Step): string | undefined {
    if (step.kind !== 'scores' && step.kind !== 'drift') return undefined;
    const { name, score = {} } = step.model;
    const choice = step.kind === 'scores' ? score : {};
    return findVersion(this.#services.registry, name, choice) ? undefined : name;
  }

  /** A model that retrains on RED does not also retrain for every new row. */
  async #versionToKeep(model: ModelSpec): Promise<ModelVersion | undefined> {
    const { registry } = this.#services;
    return this.#onRed(model, 'retrain') && registry.production(model.name)
      ? versionAsDeclared(this.#services, model)
      : currentVersion(this.#services, model);
  }

  /** Checks each Production version once, though both pausing and the drift step ask. */
  async #driftOf(model: ModelSpec): Promise<string | undefined> {
    const version = this.#services.registry.production(model.name)?.version;
    const known = this.#drift.find((it) => it.model === model.name && it.version === version);
    if (known) return known.status;
    const { force = false } = this.#options;
    const report = await ensureDrift(this.#services, model, force, this.#task);
    if (report) this.#drift.push(report);
    return report?.status;
  }
}
