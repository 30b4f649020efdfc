import { quoteName } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { predictedClass } from '../learn/metrics/classification.ts';
import { measure } from '../learn/metrics/measure.ts';
import { mean } from '../learn/metrics/regression.ts';
import { pick } from '../learn/row-batches.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { objectiveOf, targetSql } from '../training/target.ts';
import type { Divided, Evidence, Labelling, Measured } from './aggregates.ts';
import { RunningMoments } from './chance.ts';
import { countSteps } from './score-steps.ts';

/** The label of a row whose class the model does not know. */
export const UNKNOWN_CLASS = -1;

/** A row's target as a number, which is missing until its label arrives. */
export function outcomeSql(model: StoredModel): string {
  if (model.task === 'regression') return targetSql(model);
  const name = quoteName(model.target);
  const known = /^(FLOAT|DOUBLE)$/.test(model.targetType)
    ? `isfinite(${name})`
    : `${name} IS NOT NULL`;
  return `CASE WHEN ${known} THEN coalesce(${targetSql(model)}::INTEGER, ${UNKNOWN_CLASS}) END`;
}

export const clampedLog = (probability: number): number =>
  Math.log(Math.min(Math.max(probability, Number.EPSILON), 1 - Number.EPSILON));

/** One number for each row: its prediction or, with several classes, its highest probability. */
export function scoreOfRows(predicted: Float64Array, width: number): Float64Array {
  if (width === 1) return predicted;
  return new Float64Array(predicted.length / width).map(
    (_, row) => predicted[row * width + predictedClass(predicted, row, width)]!,
  );
}

/** The classes that have a curve of their own. That of a binary model's class 0 would be a mirror. */
export const judgedClasses = ({
  task,
  classes,
}: Pick<StoredModel, 'task' | 'classes'>): number[] =>
  task === 'binary' ? [1] : [...classes.keys()];

function regressionEvidence(actual: Float64Array, predicted: Float64Array): Evidence {
  const error = new RunningMoments();
  const absolute = new RunningMoments();
  const squared = new RunningMoments();
  for (let row = 0; row < actual.length; row++) {
    const miss = predicted[row]! - actual[row]!;
    error.add(miss);
    absolute.add(Math.abs(miss));
    squared.add(miss * miss);
  }
  return {
    kind: 'regression',
    predicted: mean(predicted),
    error: error.moments,
    absolute: absolute.moments,
    squared: squared.moments,
  };
}

function classEvidence(actual: Float64Array, predicted: Float64Array, labels: number[]): Evidence {
  const width = predicted.length / actual.length;
  const loss = new RunningMoments();
  for (let row = 0; row < actual.length; row++) {
    const given = predicted[width === 1 ? row : row * width + actual[row]!]!;
    loss.add(-clampedLog(width === 1 && actual[row] === 0 ? 1 - given : given));
  }
  const curves = labels.map((label) => countSteps(actual, predicted, label));
  return { kind: 'classification', loss: loss.moments, curves };
}

/** Every row has a label, of a class that the model knows. */
export function measureRows(
  model: StoredModel,
  actual: Float64Array,
  predicted: Float64Array,
): Measured {
  return {
    rows: actual.length,
    metrics: measure(objectiveOf(model), actual, predicted, model),
    evidence:
      model.task === 'regression'
        ? regressionEvidence(actual, predicted)
        : classEvidence(actual, predicted, judgedClasses(model)),
  };
}

interface Outcomes {
  labels: Float64Array;
  predicted: Float64Array;
  /** The numbers of each period's rows. */
  members: Uint32Array[];
}

export function measurePerformance(
  model: StoredModel,
  { labels, predicted, members }: Outcomes,
  task: Task,
): Divided<Measured | null> {
  const hasUnknownClass = (some: Float64Array): boolean =>
    model.task !== 'regression' && some.includes(UNKNOWN_CLASS);
  if (hasUnknownClass(labels)) warnOfUnknownClass(model, task);

  /** Of the rows listed, or else of all. */
  function measured(rows?: Uint32Array): Measured | null {
    const labelled = labelledAmong(labels, rows);
    const actual = pick(labels, labelled);
    if (actual.length === 0 || hasUnknownClass(actual)) return null;
    return measureRows(model, actual, pick(predicted, labelled, predicted.length / labels.length));
  }
  const all = measured();
  return { all, byPeriod: members.length === 1 ? [all] : members.map(measured) };
}

export function measureLabelling({ labels, predicted, members }: Outcomes): Labelling[] {
  const scores = scoreOfRows(predicted, predicted.length / labels.length);
  return (members.length > 0 ? members : [undefined]).map((rows) => {
    const [labelled, unlabelled] = [new RunningMoments(), new RunningMoments()];
    for (let at = 0; at < (rows ?? labels).length; at++) {
      const row = rows ? rows[at]! : at;
      (Number.isNaN(labels[row]) ? unlabelled : labelled).add(scores[row]!);
    }
    return { labelled: labelled.moments, unlabelled: unlabelled.moments };
  });
}

export function labelledAmong(labels: Float64Array, rows?: Uint32Array): Uint32Array {
  const labelled = new Uint32Array((rows ?? labels).length);
  let count = 0;
  for (let at = 0; at < labelled.length; at++) {
    const row = rows ? rows[at]! : at;
    if (!Number.isNaN(labels[row])) labelled[count++] = row;
  }
  return labelled.subarray(0, count);
}

export function warnOfUnknownClass(model: StoredModel, task: Task): void {
  task.warn(
    `"${model.target}" has a class that the model does not know, so the drift report leaves ` +
      'out performance wherever it occurs. Train the model again.',
  );
}
