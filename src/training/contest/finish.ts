import path from 'node:path';
import { metricIntervals } from '../../learn/metrics/intervals.ts';
import { measure, naivePrediction } from '../../learn/metrics/measure.ts';
import { median } from '../../learn/metrics/regression.ts';
import { pick, thinned } from '../../learn/row-batches.ts';
import { type Metrics, RUN_TAGS } from '../../protocol/runs.ts';
import { FITTED_ON_TAG, type Params } from '../../protocol/training.ts';
import type { TrackingStore } from '../../tracking/tracking-store.ts';
import { cutBands } from '../band-edges.ts';
import type { Dataset } from '../data/dataset.ts';
import { learnsDecision } from '../decision.ts';
import type { FeatureEncoding } from '../encoding.ts';
import { importanceOf, sharesByColumn } from '../fitted-model.ts';
import type { Fit } from '../learners/learner.ts';
import { writeRunPlots } from '../plots.ts';
import { saveModel } from '../save-model.ts';
import { type ModelContext, TESTED_FOLDER } from '../stored-model.ts';
import { withCommas } from '../wording.ts';
import { scoresForBands } from './band-scores.ts';
import { plotData } from './plot-data.ts';
import { metricPoints, prefixed } from './run-log.ts';
import { type Training, type Trial, measureFit } from './trial.ts';

/** Enough to show overfitting, where predicting every training row would rival the fit's cost. */
const MOST_TRAINING_ROWS_MEASURED = 20_000;
/** With fewer validation rows of a class, luck settles a threshold or a calibration. */
const MIN_ROWS_TO_DECIDE = 10;

/**
 * What the baseline predicts for the test rows: the `baseline` column or, lacking it, the best
 * constant for the metric. That is the training rows' median for MAE, and else their mean or shares.
 */
export function baselinePredictions(dataset: Dataset, metric?: string): Float64Array {
  const { objective, targets, trainRows, testRows, forecasts } = dataset;
  const known = pick(targets, trainRows);
  const naive = metric === 'mae' ? [median(known)] : naivePrediction(objective, known);
  const predicted = new Float64Array(testRows.length * naive.length);
  for (let at = 0; at < predicted.length; at++) predicted[at] = naive[at % naive.length]!;
  if (forecasts) {
    pick(forecasts, testRows).forEach((value, at) => {
      if (!Number.isNaN(value)) predicted[at] = value;
    });
  }
  return predicted;
}

export function baselineMetrics(dataset: Dataset, tolerance: number | undefined): Metrics {
  const { objective, targets, testRows } = dataset;
  const actual = pick(targets, testRows);
  const measured = (metric?: string): Metrics =>
    measure(objective, actual, baselinePredictions(dataset, metric), { tolerance });
  const metrics = measured();
  if (objective.kind === 'regression') metrics.mae = measured('mae').mae!;
  return prefixed('baseline_', metrics);
}

/** A later fit keeps the number of rounds that early stopping found. */
export function settledParams({ params, rounds }: Trial): Params {
  return rounds ? { ...params, n_estimators: rounds, early_stopping_rounds: null } : params;
}

/** Only the winner of a contest is worth a second fit, where a trial has left a model to test. */
async function finalFit(
  { dataset, folds, lone, model, task }: Training,
  trial: Trial,
  won: boolean,
): Promise<{ fit: Fit; rows: Uint32Array }> {
  const { trainRows } = dataset;
  const { fit, learner, rounds } = trial;
  // Rows that were set aside only to settle the decision are too many to do without.
  const isFinal = lone ? rounds !== undefined || !learnsDecision(model) : !won;
  if (fit && isFinal) return { fit, rows: folds[0]?.trainRows ?? trainRows };
  const request = { trainRows, signal: task.signal };
  return { fit: await learner.fit(settledParams(trial), request), rows: trainRows };
}

async function importanceIn({ model }: Fit, encoding: FeatureEncoding[]) {
  return model.kind === 'outside'
    ? sharesByColumn(await model.importance(), encoding)
    : importanceOf(model, encoding);
}

export const modelFolder = (tracking: TrackingStore, runId: string): string =>
  path.join(tracking.artifactFolder(runId), 'model');

/** Writes an MLflow model folder. */
export async function saveFit(
  fit: Fit,
  context: ModelContext,
  folder: string,
  runId: string,
  importance?: [string, number][],
): Promise<void> {
  importance ??= await importanceIn(fit, context.encoding);
  const described = { ...context, importance: Object.fromEntries(importance) };
  const fitted = fit.model;
  if (fitted.kind === 'outside') await fitted.save(folder, runId, described);
  else await saveModel(folder, runId, { ...described, fitted });
}

function warnOfPrecision({ task }: Training, { bestPrecision }: Trial): void {
  if (bestPrecision === undefined) return;
  task.warn(
    'No threshold gives the precision that "threshold" asks for on the validation rows. The ' +
      `best, ${bestPrecision.toFixed(2)}, was kept. Ask for less, or improve the model.`,
  );
}

function warnOfScarceClass({ dataset, task }: Training, { decidedOn = [] }: Trial): void {
  const label = decidedOn.findIndex((rows) => rows < MIN_ROWS_TO_DECIDE);
  if (label < 0) return;
  task.warn(
    `Class "${dataset.target.classes[label]}" has ${decidedOn[label]} of the validation rows, which is too few to ` +
      'choose a threshold or to calibrate on. Add rows of it, or give "threshold" a number and remove "calibrate".',
  );
}

/** Gives a learner's best run its test metrics and plots. `context` marks the winner, to be kept. */
export async function finishTrial(
  training: Training,
  trial: Trial,
  context?: ModelContext,
): Promise<void> {
  const { dataset, tracking, model } = training;
  const { run, decision } = trial;
  const { fit, rows } = await finalFit(training, trial, context !== undefined);
  const test = await measureFit(training, fit, dataset.testRows, decision);
  const train = await measureFit(
    training,
    fit,
    thinned(rows, MOST_TRAINING_ROWS_MEASURED),
    decision,
  );
  const importance = await importanceIn(fit, dataset.encoding);
  const settings = { tolerance: model.tolerance, threshold: decision.threshold };
  const groups = dataset.groups && pick(dataset.groups, dataset.testRows);
  run.intervals = metricIntervals(dataset.objective, test, settings, groups);

  const plots = { ...plotData(dataset, test, importance), intervals: run.intervals };
  await writeRunPlots(tracking.artifactFolder(run.run_id), plots);
  if (context) {
    trial.tested = { predicted: test.predicted, importance };
    warnOfPrecision(training, trial);
    warnOfScarceClass(training, trial);
    if (model.score?.bands && context.task === 'binary') {
      const known = { params: settledParams(trial), tested: test.predicted };
      trial.bands = cutBands(await scoresForBands(training, trial, known));
    }
    const folder = modelFolder(tracking, run.run_id);
    const into = model.refit ? path.join(folder, TESTED_FOLDER) : folder;
    await saveFit(
      fit,
      { ...context, ...decision, bands: trial.bands },
      into,
      run.run_id,
      importance,
    );
    if (!model.refit) await fit.keep?.(into);
  }

  const measured = { ...test.metrics, ...prefixed('train_', train.metrics) };
  const all = dataset.trainRows.length;
  const fittedOn = rows.length === all ? 'all' : `${withCommas(rows.length)} of the`;
  run.metrics = { ...measured, ...run.metrics };
  tracking.log(run.run_id, {
    metrics: metricPoints(measured),
    tags: {
      [FITTED_ON_TAG]: fit.fittedOn ?? `${fittedOn} ${withCommas(all)} training rows`,
      ...(context && { [RUN_TAGS.best]: 'true' }),
    },
  });
}
