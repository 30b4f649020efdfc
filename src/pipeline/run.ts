import { locatedAt, MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { inTurn } from '../core/turns.ts';
import { buildTable } from '../lakehouse/build/build-table.ts';
import { scoreSpecOf, type ModelSpec, type TableSpec } from '../project/project.ts';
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
import { adviceNow } from './replaced-version.ts';

type Report = PipelineResult['drift'][number];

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
  readonly #force: boolean;
  readonly #task: Task;
  readonly #tables = new Map<Step, PipelineResult['tables'][number]>();
  readonly #models = new Map<Step, PipelineResult['models'][number]>();
  readonly #scores = new Map<Step, PipelineResult['scores'][number]>();
  readonly #drift: Report[] = [];
  readonly #checked = new Set<string>();
  readonly #due = new Set<Step>();
  readonly #paused = new Set<string>();
  readonly #waitsFor = new Map<Step, string>();

  constructor(services: Services, graph: Graph, options: RunOptions, task: Task) {
    this.#services = services;
    this.#graph = graph;
    this.#options = options;
    this.#force = options.force ?? false;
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
      const report = this.#productionReport(model);
      if (report?.status !== 'RED' || !this.#onRed(model, 'retrain')) continue;
      if (!report.skipped || (await isUnanswered(this.#services, model, report)))
        this.#due.add(step);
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
      drift: this.#drift.map((report) => this.#asItStands(report)),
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
    const awaited = awaitedBefore(this.#graph, step, this.#waitsFor) ?? this.#lacksProduction(step);
    if (awaited) {
      this.#waitsFor.set(step, awaited);
      return;
    }
    switch (step.kind) {
      case 'table':
        return this.#build(step, step.table);
      case 'model':
        return this.#advance(step, step.model);
      case 'scores':
        return this.#score(step, step.model);
      case 'drift':
        return this.#checkDrift(step.model);
    }
  }

  async #build(step: Step, table: TableSpec): Promise<void> {
    const options = { force: this.#force };
    const built = await buildTable(this.#services.lakehouse, table, this.#task, options);
    if (!built.skipped || !this.#tables.has(step)) this.#tables.set(step, built);
  }

  async #advance(step: Step, model: ModelSpec): Promise<void> {
    const current =
      this.#force || this.#due.has(step) ? undefined : await this.#versionToKeep(model);
    const mayBePromoted = current?.stage === 'Staging' && model.promote === 'auto';
    if (!current || mayBePromoted) await this.#judgeProduction(model);
    this.#models.set(step, await advanceModel(this.#services, model, current, this.#task));
  }

  /**
   * The labels that a new version is about to learn from are the last word on the old one, which
   * is never checked again once it has left Production.
   */
  async #judgeProduction(model: ModelSpec): Promise<void> {
    const { registry, lakehouse } = this.#services;
    const production = registry.production(model.name);
    if (!model.monitor || !production) return;
    if (!(await lakehouse.table(scoreSpecOf(model).table).exists())) return;
    try {
      await this.#checkDrift(model);
    } catch (error) {
      // A version that no longer fits its tables must not stand in the way of its successor.
      if (!(error instanceof MedallionError) || this.#task.signal.aborted) throw error;
      this.#task.warn(
        `${model.name} version ${production.version} could not be judged on the new rows. ${error.message}`,
      );
    }
  }

  async #score(step: Step, model: ModelSpec): Promise<void> {
    if (await this.#isPaused(model)) {
      this.#paused.add(model.name);
      const exists = await this.#services.lakehouse.table(step.id).exists();
      if (!exists) this.#waitsFor.set(step, model.name);
      return;
    }
    this.#paused.delete(model.name);
    const scores = await ensureScores(this.#services, model, this.#force, this.#task);
    if (!scores.skipped || !this.#scores.has(step)) this.#scores.set(step, scores);
  }

  async #isPaused(model: ModelSpec): Promise<boolean> {
    if (!this.#onRed(model, 'pause')) return false;
    await this.#checkDrift(model);
    return this.#productionReport(model)?.status === 'RED';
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

  /** Checks each Production version once, though training, pausing and the drift step all ask. */
  async #checkDrift(model: ModelSpec): Promise<void> {
    const version = this.#services.registry.production(model.name)?.version;
    const checked = `${model.name} ${version}`;
    if (this.#checked.has(checked)) return;
    const report = await ensureDrift(this.#services, model, this.#force, this.#task);
    this.#checked.add(checked);
    if (report) this.#drift.push(report);
  }

  /** The report of a version that has been replaced says nothing of its successor. */
  #productionReport({ name }: ModelSpec): Report | undefined {
    const version = this.#services.registry.production(name)?.version;
    return this.#drift.find((it) => it.model === name && it.version === version);
  }

  #asItStands(report: Report): Report {
    const production = this.#services.registry.production(report.model)?.version;
    if (production === undefined || production === report.version) return report;
    return { ...report, advice: adviceNow(report, production), replaced_by: production };
  }
}
