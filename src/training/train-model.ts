import type { Session } from '../lakehouse/duckdb.ts';
import type { ModelSpec } from '../project/project.ts';
import { RUN_TAGS } from '../protocol/runs.ts';
import { BEST_RUN_TAG, type TrainingResult } from '../protocol/training.ts';
import { gitTags } from '../tracking/git-state.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';
import { checkDecision, checkModel, chosenMetric } from './check-model.ts';
import { holdContest } from './contest/contest.ts';
import { openEntrants, plannedOrigin } from './contest/entrants.ts';
import { baselineMetrics } from './contest/finish.ts';
import { refitWinner } from './contest/refit.ts';
import { metricPoints, paramTexts, withRun } from './contest/run-log.ts';
import { candidateCount } from './contest/search-plan.ts';
import { validationFolds } from './contest/validation.ts';
import { type Dataset, readDataset } from './data/dataset.ts';
import { readOrigin } from './data/origin.ts';
import { readPopulation } from './data/population.ts';
import { examineWinner, leakWarnings } from './findings/examine-winner.ts';
import type { TrainingServices } from './platforms.ts';
import { describeTables, writeRunSettings } from './reproduce/run-settings.ts';
import type { ModelContext } from './stored-model.ts';
import { threadLimit } from './thread-limit.ts';

/** Trains a model as one parent run, with a child run for each learner or trial. */
export async function trainModel(
  model: ModelSpec,
  services: TrainingServices,
): Promise<TrainingResult> {
  const { lakehouse, tracking, repeating } = services;
  const git = gitTags(lakehouse.project.folder);
  const warnings: string[] = [];
  const warn = (message: string): void => {
    warnings.push(message);
    services.task.warn(message);
  };
  const task = { ...services.task, warn };

  using session = await lakehouse.session(task.signal);
  const { dataset, context, metric } = await prepare(session, model, { ...services, task });
  const local = { ...services, task, model, dataset, context };
  await using field = await openEntrants(local);
  const { entrants } = field;
  const candidates = candidateCount(entrants);
  const folds = await validationFolds(model, dataset, entrants);
  const baseline = baselineMetrics(dataset, model.tolerance);
  const training = {
    model,
    dataset,
    metric,
    baseline,
    folds,
    lone: candidates === 1,
    tracking,
    task,
  };

  const common = {
    experimentId: tracking.experimentId(lakehouse.project.name),
    inputs: context.origin.versions,
    tags: { [RUN_TAGS.model]: model.name, [RUN_TAGS.metric]: metric },
  };
  const params = parentParams(model, dataset, { metric, folds: folds.length, candidates });
  const parent = { ...common, name: model.name, params };
  return await withRun(tracking, parent, task.signal, async (parentRunId) => {
    const child = { ...common, parentRunId };
    if (repeating)
      tracking.log(parentRunId, { tags: { [RUN_TAGS.reproduces]: repeating.run.run_id } });
    await writeRunSettings(
      tracking.artifactFolder(parentRunId),
      { ...model, metric, learners: entrants.map(({ spec }) => spec) },
      await describeTables(lakehouse, session, common.inputs),
    );
    const { winner, runs } = await holdContest({ ...training, child }, entrants, context).finally(
      async () => tagFamily(tracking, parentRunId, await git),
    );
    if (model.refit) await refitWinner(session, local, winner);
    const best = winner.run;
    tracking.log(parentRunId, {
      params: { best_learner: best.learner },
      tags: { [BEST_RUN_TAG]: best.run_id },
      metrics: metricPoints(best.metrics),
    });
    const findings = await examineWinner(session, training, winner);
    warnings.push(...leakWarnings(findings));
    return { parent_run_id: parentRunId, metric, best, runs, warnings, findings };
  });
}

function tagFamily(tracking: TrackingStore, parent: string, tags: Record<string, string>): void {
  if (Object.keys(tags).length === 0) return;
  const runIds = [parent, ...tracking.search({ parent }).map(({ run_id }) => run_id)];
  tracking.database.transaction(() => runIds.forEach((runId) => tracking.log(runId, { tags })));
}

/** Reads and checks the rows, so that what is wrong with them is said before any run starts. */
async function prepare(
  session: Session,
  model: ModelSpec,
  services: TrainingServices,
): Promise<{ dataset: Dataset; context: ModelContext; metric: string }> {
  const { lakehouse, task } = services;
  task.progress({ message: `Reading ${model.table}` });
  const threads = threadLimit();
  if (threads) session.limitThreads(threads);

  const wanted = await plannedOrigin(model, services);
  const { split } = wanted;
  const { tolerance } = model;
  const read = await readOrigin(lakehouse, session, wanted, model.locate);
  const { unusable, ...columns } = checkModel(model, read.columns);
  for (const { name, type } of unusable) task.warn(`"${name}" is left out: its type is ${type}.`);
  const rows = await readPopulation(session, { ...model, split }, { ...read, ...columns }, task);
  checkDecision(model, rows.task);
  const metric = chosenMetric(model, rows.task);
  const dataset = await readDataset(session, model, { rows, features: columns.features }, task);

  const { target, inputs, encoding, missing } = dataset;
  const origin = { ...wanted, versions: { ...wanted.versions, ...read.versions } };
  return {
    dataset,
    metric,
    context: { ...target, key: rows.key, inputs, encoding, missing, tolerance, origin },
  };
}

function parentParams(
  { table, where, split, search, tolerance, threshold, calibrate, refit }: ModelSpec,
  { target, targets, inputs, trainRows, testRows }: Dataset,
  { metric, folds, candidates }: { metric: string; folds: number; candidates: number },
): Record<string, string> {
  return paramTexts({
    table,
    where,
    task: target.task,
    target: target.target,
    positive: target.task === 'binary' ? target.classes[1] : undefined,
    metric,
    tolerance,
    threshold,
    calibrate,
    refit,
    split: JSON.stringify(split),
    search: search && JSON.stringify(search),
    folds: folds > 1 ? folds : undefined,
    candidates,
    features: inputs.length,
    train_rows: trainRows.length,
    test_rows: testRows.length,
    left_out_rows: targets.length - trainRows.length - testRows.length || undefined,
  });
}
