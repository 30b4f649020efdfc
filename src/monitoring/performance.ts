import { quoteName } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { measure } from '../learn/metrics/measure.ts';
import { pick } from '../learn/row-batches.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { objectiveOf, targetSql } from '../training/target.ts';
import type { Divided, Measured } from './aggregates.ts';

const UNKNOWN_CLASS = -1;

/** A row's target as a number, which is missing until its label arrives. */
export function outcomeSql(model: StoredModel): string {
  if (model.task === 'regression') return targetSql(model);
  const name = quoteName(model.target);
  const known = /^(FLOAT|DOUBLE)$/.test(model.targetType)
    ? `isfinite(${name})`
    : `${name} IS NOT NULL`;
  return `CASE WHEN ${known} THEN coalesce(${targetSql(model)}::INTEGER, ${UNKNOWN_CLASS}) END`;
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
  const hasStranger = (some: Float64Array): boolean =>
    model.task !== 'regression' && some.includes(UNKNOWN_CLASS);
  if (hasStranger(labels)) warnOfUnknownClass(model, task);

  /** Of the rows listed, or else of all. */
  function measured(rows?: Uint32Array): Measured | null {
    const labelled = labelledAmong(labels, rows);
    const actual = pick(labels, labelled);
    if (actual.length === 0 || hasStranger(actual)) return null;
    const theirs = pick(predicted, labelled, predicted.length / labels.length);
    const metrics = measure(objectiveOf(model), actual, theirs, model);
    return { rows: actual.length, metrics };
  }
  const all = measured();
  return { all, byPeriod: members.length === 1 ? [all] : members.map(measured) };
}

function labelledAmong(labels: Float64Array, rows?: Uint32Array): Uint32Array {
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
