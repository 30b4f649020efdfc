import path from 'node:path';
import { measure, naivePrediction } from '../../learn/metrics/measure.ts';
import { pick, thinned } from '../../learn/row-batches.ts';
import { type Metrics, RUN_TAGS } from '../../protocol/runs.ts';
import { FITTED_ON_TAG } from '../../protocol/training.ts';
import type { Dataset } from '../data/dataset.ts';
import { importanceOf, sharesByColumn } from '../fitted-model.ts';
import type { Fit } from '../learners/learner.ts';
import { writeRunPlots } from '../plots.ts';
import { saveModel } from '../save-model.ts';
import type { ModelContext } from '../stored-model.ts';
import { withCommas } from '../wording.ts';
import { plotData } from './plot-data.ts';
import { metricPoints, prefixed } from './run-log.ts';
import { type Training, type Trial, measureFit } from './trial.ts';

/** Enough to show overfitting, where predicting every training row would rival the fit's cost. */
const MOST_TRAINING_ROWS_MEASURED = 20_000;

/** The test metrics of the `baseline` column or, lacking it, the training rows' mean or class shares. */
export function baselineMetrics(dataset: Dataset, tolerance: number | undefined): Metrics {
  const { objective, targets, trainRows, testRows, forecasts } = dataset;
  const naive = naivePrediction(objective, pick(targets, trainRows));
  const predicted = new Float64Array(testRows.length * naive.length);
  for (let at = 0; at < predicted.length; at++) predicted[at] = naive[at % naive.length]!;
  if (forecasts) {
    pick(forecasts, testRows).forEach((value, at) => {
      if (!Number.isNaN(value)) predicted[at] = value;
    });
  }
  return prefixed(
    'baseline_',
    measure(objective, pick(targets, testRows), predicted, { tolerance }),
  );
}

/** Only the winner of a contest is worth a second fit, where a trial has left a model to test. */
async function finalFit(
  { dataset, folds, lone, task }: Training,
  { fit, learner, params, rounds }: Trial,
  won: boolean,
): Promise<{ fit: Fit; rows: Uint32Array }> {
  const { trainRows } = dataset;
  if (fit && (lone || !won)) return { fit, rows: folds[0]?.trainRows ?? trainRows };
  const settled = rounds
    ? { ...params, n_estimators: rounds, early_stopping_rounds: null }
    : params;
  return { fit: await learner.fit(settled, { trainRows, signal: task.signal }), rows: trainRows };
}

/** Gives a learner's best run its test metrics and plots. `context` marks the winner, to be kept. */
export async function finishTrial(
  training: Training,
  trial: Trial,
  context?: ModelContext,
): Promise<void> {
  const { dataset, tracking } = training;
  const { run } = trial;
  const { fit, rows } = await finalFit(training, trial, context !== undefined);
  const test = await measureFit(training, fit, dataset.testRows);
  const train = await measureFit(training, fit, thinned(rows, MOST_TRAINING_ROWS_MEASURED));
  const fitted = fit.model;
  const importance =
    fitted.kind === 'outside'
      ? sharesByColumn(await fitted.importance(), dataset.encoding)
      : importanceOf(fitted, dataset.encoding);

  const folder = tracking.artifactFolder(run.run_id);
  await writeRunPlots(folder, plotData(dataset, test, importance));
  if (context) {
    const into = path.join(folder, 'model');
    const described = { ...context, importance: Object.fromEntries(importance) };
    if (fitted.kind === 'outside') await fitted.save(into, run.run_id, described);
    else await saveModel(into, run.run_id, { ...described, fitted });
    await fit.keep?.(into);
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
