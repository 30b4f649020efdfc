import type { Task } from '../../core/task.ts';
import { calibrated } from '../../learn/calibration.ts';
import { meanMetrics, measure } from '../../learn/metrics/measure.ts';
import { joined, pick } from '../../learn/row-batches.ts';
import type { Fold } from '../../learn/splits/partition.ts';
import { allEnded } from '../../learn/threads/pool.ts';
import type { LearnerSpec } from '../../project/learner-schema.ts';
import type { ModelSpec } from '../../project/project.ts';
import { type Metrics, RUN_TAGS } from '../../protocol/runs.ts';
import type { Params, TrainedRun } from '../../protocol/training.ts';
import type { NewRun, TrackingStore } from '../../tracking/tracking-store.ts';
import type { BandEdges } from '../band-edges.ts';
import type { Dataset } from '../data/dataset.ts';
import { type Decision, learnsDecision, settleDecision } from '../decision.ts';
import { classCounts } from '../findings/evidence.ts';
import type { Fit, FitRequest, Learner } from '../learners/learner.ts';
import { curveLog, metricPoints, paramTexts, prefixed, withRun } from './run-log.ts';
import type { Outcome } from './segments.ts';

/** What all the trials of one training share. */
export interface Training {
  model: ModelSpec;
  dataset: Dataset;
  /** The name of the metric that picks the best run. */
  metric: string;
  baseline: Metrics;
  /** Empty when there is nothing to validate, so that the one candidate takes all training rows. */
  folds: Fold[];
  /** True when there is one candidate. */
  lone: boolean;
  tracking: TrackingStore;
  /** What every child run starts with. */
  child: Omit<NewRun, 'name'>;
  task: Task;
}

export interface Candidate {
  name: string;
  spec: LearnerSpec;
  learner: Learner;
  params: Params;
}

export interface Trial extends Candidate {
  run: TrainedRun;
  /** The chosen metric on the rows held out, if any were. */
  score?: number;
  /** The fitted model, unless there was one for each of several folds. */
  fit?: Fit;
  /** How many rounds early stopping kept, on average. */
  rounds?: number;
  decision: Decision;
  /** Set where no threshold gave the precision that was asked for. */
  bestPrecision?: number;
  /** Of a winner whose scores get risk bands. */
  bands?: BandEdges;
  /** How many of the validation rows are of each class, where they settled the decision. */
  decidedOn?: number[];
  /** Once the winner is tested: its answers for the test rows, and each input's importance. */
  tested?: { predicted: Float64Array; importance: [string, number][] };
}

async function rawOutcome({ targets }: Dataset, fit: Fit, rows: Uint32Array): Promise<Outcome> {
  return { actual: pick(targets, rows), predicted: await fit.predict(rows) };
}

function judged({ dataset, model }: Training, raw: Outcome, { calibration, threshold }: Decision) {
  const [{ actual }, predicted] = [raw, calibrated(calibration, raw.predicted)];
  const settings = { tolerance: model.tolerance, threshold };
  return {
    metrics: measure(dataset.objective, actual, predicted, settings),
    actual,
    predicted,
    threshold,
  };
}

/** A fit on some rows, as the stored model would answer them. */
export async function measureFit(
  training: Training,
  fit: Fit,
  rows: Uint32Array,
  decision: Decision = {},
): Promise<Outcome & { metrics: Metrics }> {
  return judged(training, await rawOutcome(training.dataset, fit, rows), decision);
}

async function fitOnFolds(training: Training, candidate: Candidate, runId: string) {
  const { dataset, folds, tracking, task, lone } = training;
  const { learner, params, name } = candidate;
  using curve = curveLog(tracking, runId);
  const onIteration: FitRequest['onIteration'] = ({ iteration, train, valid }) => {
    curve.add({ train_loss: train, ...(valid !== undefined && { valid_loss: valid }) }, iteration);
    if (!lone || typeof params.n_estimators !== 'number') return;
    task.progress({ message: `Training ${name}`, fraction: iteration / params.n_estimators });
  };

  const parts: { trainRows: Uint32Array; heldRows?: Uint32Array }[] =
    folds.length > 0 ? folds : [dataset];
  return await allEnded(
    parts.map(async ({ trainRows, heldRows }, index) => {
      const drawn = index === 0;
      const fit = await learner.fit(params, {
        trainRows,
        validRows: drawn || params.early_stopping_rounds ? heldRows : undefined,
        onIteration: drawn ? onIteration : undefined,
        signal: task.signal,
      });
      const held = heldRows && (await rawOutcome(dataset, fit, heldRows));
      if (folds.length > 1) fit.release?.();
      return { fit, held };
    }),
  );
}

/** Fits and validates one candidate as a child run. */
export function runTrial(training: Training, candidate: Candidate): Promise<Trial> {
  const { tracking, child, folds, metric, baseline, task } = training;
  const { name, spec, learner, params } = candidate;
  const newRun = {
    ...child,
    name,
    params: paramTexts({ learner: spec.kind, ...params }),
    tags: { ...child.tags, ...learner.tags, [RUN_TAGS.learner]: spec.name },
  };
  return withRun(tracking, newRun, task.signal, async (run_id) => {
    const results = await fitOnFolds(training, candidate, run_id);
    const outcomes = results.flatMap((result) => result.held ?? []);
    const pooled = {
      actual: joined(outcomes.map(({ actual }) => actual)),
      predicted: joined(outcomes.map(({ predicted }) => predicted)),
    };
    const settled = settleDecision(training.model, pooled, results[0]!.fit.model);
    const { decision } = settled;
    const held = meanMetrics(outcomes.map((each) => judged(training, each, decision).metrics));
    const metrics: Metrics = {
      ...prefixed(folds.length > 1 ? 'cv_' : 'valid_', held),
      ...baseline,
    };
    const kept = results.reduce((sum, { fit }) => sum + (fit.rounds ?? NaN), 0);
    const rounds = Math.round(kept / results.length) || undefined;
    if (rounds) metrics.best_iteration = rounds;
    if (decision.threshold !== undefined) metrics.threshold = decision.threshold;
    tracking.log(run_id, { metrics: metricPoints(metrics) });

    return {
      ...candidate,
      ...settled,
      ...(learnsDecision(training.model) && {
        decidedOn: classCounts(pooled.actual, training.dataset.target.classes),
      }),
      run: { run_id, name, learner: spec.name, status: 'FINISHED', params, metrics },
      score: held[metric],
      fit: folds.length > 1 ? undefined : results[0]!.fit,
      rounds,
    };
  });
}
