import type { Task } from '../core/task.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { ModelSpec } from '../project/project.ts';
import { RUN_TAGS } from '../protocol/runs.ts';
import type { TableVersions } from '../protocol/tables.ts';
import { BEST_RUN_TAG, type TrainingResult } from '../protocol/training.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';
import { BinCache } from './bin-cache.ts';
import { checkModel, chosenMetric } from './check-model.ts';
import { type Entrant, holdContest } from './contest.ts';
import { type Dataset, readDataset } from './dataset.ts';
import { defaultLearners } from './default-learners.ts';
import { baselineMetrics } from './finish.ts';
import { linearLearner } from './linear-learner.ts';
import { readOrigin } from './origin.ts';
import { readPopulation } from './population.ts';
import { metricPoints, paramTexts, withRun } from './run-log.ts';
import { planSearch } from './search-plan.ts';
import { treeLearner } from './tree-learner.ts';
import { validationFolds } from './validation.ts';

interface Services {
  lakehouse: Lakehouse;
  tracking: TrackingStore;
  task: Task;
  /** Read these versions rather than the newest. */
  versions?: TableVersions;
}

/** Trains a model as one parent run, with a child run for each learner or trial. */
export async function trainModel(
  model: ModelSpec,
  { lakehouse, tracking, versions = {}, ...services }: Services,
): Promise<TrainingResult> {
  const warnings: string[] = [];
  const task: Task = {
    ...services.task,
    warn(message) {
      warnings.push(message);
      services.task.warn(message);
    },
  };

  task.progress({ message: `Reading ${model.table}` });
  using session = await lakehouse.session(task.signal);
  const { table, where, lookups, split } = model;
  const origin = { table, where, lookups, split, versions };
  const read = await readOrigin(lakehouse, session, origin, model.locate);
  const { unusable, ...columns } = checkModel(model, read.columns);
  for (const { name, type } of unusable) task.warn(`"${name}" is left out: its type is ${type}.`);
  const rows = await readPopulation(session, model, { ...read, ...columns }, task);
  const metric = chosenMetric(model, rows.task);
  const dataset = await readDataset(session, model, { rows, features: columns.features }, task);

  await using bins = new BinCache(dataset, task.signal);
  const entrants = entrantsOf(model, dataset, bins, task);
  const candidates = entrants.reduce((sum, { trials }) => sum + trials, 0);
  const lone = candidates === 1;
  const stopsEarly = Boolean(entrants[0]?.spec.settings.early_stopping_rounds);
  const validated = !lone || stopsEarly || model.search?.folds !== undefined;
  const folds = validated ? validationFolds(model, dataset, candidates) : [];
  const baseline = baselineMetrics(dataset, model.tolerance);

  const common = {
    experimentId: tracking.experimentId(lakehouse.project.name),
    inputs: read.versions,
    tags: { [RUN_TAGS.model]: model.name, [RUN_TAGS.metric]: metric },
  };
  const params = parentParams(model, dataset, { metric, folds: folds.length, candidates });
  return await withRun(
    tracking,
    { ...common, name: model.name, params },
    task.signal,
    async (id) => {
      const child = { ...common, parentRunId: id };
      const training = { model, dataset, metric, baseline, folds, lone, tracking, child, task };
      const { best, runs } = await holdContest(training, entrants, {
        ...dataset.target,
        key: rows.key,
        inputs: dataset.inputs,
        encoding: dataset.encoding,
        tolerance: model.tolerance,
        origin: { ...origin, versions: read.versions },
      });
      tracking.log(id, {
        params: { best_learner: best.learner },
        tags: { [BEST_RUN_TAG]: best.run_id },
        metrics: metricPoints(best.metrics),
      });
      return { parent_run_id: id, metric, best, runs, warnings };
    },
  );
}

function entrantsOf(model: ModelSpec, dataset: Dataset, bins: BinCache, task: Task): Entrant[] {
  const entrants = (model.learners ?? defaultLearners(dataset)).map((spec) => ({
    ...planSearch(model, spec, task.warn),
    learner:
      spec.kind === 'linear' ? linearLearner(dataset) : treeLearner(spec.kind, dataset, bins),
  }));
  if ((model.search?.trials ?? 1) > 1 && entrants.every(({ trials }) => trials === 1)) {
    task.warn('"search" has nothing to vary. Give a parameter a list, or a range as { min, max }.');
  }
  return entrants;
}

function parentParams(
  { table, where, split, search, tolerance }: ModelSpec,
  { target, inputs, trainRows, testRows }: Dataset,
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
    split: JSON.stringify(split),
    search: search && JSON.stringify(search),
    folds: folds > 1 ? folds : undefined,
    candidates,
    features: inputs.length,
    train_rows: trainRows.length,
    test_rows: testRows.length,
  });
}
