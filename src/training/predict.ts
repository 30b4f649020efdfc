import { MedallionError } from '../core/errors.ts';
import { quoteName, quoteText } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { findColumn } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { RowBatch } from '../learn/data.ts';
import { DEFAULT_THRESHOLD, predictedClass } from '../learn/metrics/classification.ts';
import { measure } from '../learn/metrics/measure.ts';
import { joined } from '../learn/row-batches.ts';
import type { Metrics } from '../protocol/runs.ts';
import type { Column } from '../protocol/tables.ts';
import type { ModelTask } from '../protocol/training.ts';
import { predictions } from './predict-stream.ts';
import { reserveForMeasuring } from './prediction-memory.ts';
import { attachColumn, checksumSql } from './side-table.ts';
import { checkSignature } from './signature.ts';
import type { StoredModel } from './stored-model.ts';
import { labelledRows, objectiveOf, targetSql } from './target.ts';

/** A column by name, or an expression that gives the same value each time it is read. */
type Kept = string | { sql: string; as: string };

/** The columns that `predictRows` adds. */
export function predictionColumns(task: ModelTask, targetType: string): Column[] {
  const prediction = { name: 'prediction', type: task === 'regression' ? 'DOUBLE' : targetType };
  return task === 'binary' ? [prediction, { name: 'probability', type: 'DOUBLE' }] : [prediction];
}

/** The `predictionColumns` from a predicted value, P(class 1) or, with more classes, a class number. */
export function predictionSql(model: StoredModel, value: string): string {
  const { task, classes, targetType, threshold = DEFAULT_THRESHOLD } = model;
  const labels = classes.map((label) => `CAST(${quoteText(label)} AS ${targetType})`);
  return {
    regression: `${value} AS prediction`,
    binary: `if(${value} > '${threshold}'::DOUBLE, ${labels[1]}, ${labels[0]}) AS prediction, ${value} AS probability`,
    multiclass: `[${labels.join(', ')}][${value} + 1] AS prediction`,
  }[task];
}

/** The `keep` columns of each row, then its `predictionColumns`. The relation is read twice. */
export async function predictRows(
  session: Session,
  model: StoredModel,
  relation: string,
  { keep, task }: { keep: Kept[]; task: Task },
): Promise<string> {
  checkSignature(model.inputs, await session.columns(relation));
  const kept = keep.map((each) =>
    typeof each === 'string' ? { sql: quoteName(each), as: each } : each,
  );
  const checksum = checksumSql(kept.map(({ sql }) => sql));
  const { classes } = model;
  const multiclass = model.task === 'multiclass';

  const batches: RowBatch[] = [];
  const reading = { relation, alongside: checksum };
  for await (const { predicted, other } of predictions(session, model, reading, task)) {
    const values = multiclass
      ? other.map((_, row) => predictedClass(predicted, row, classes.length))
      : predicted;
    batches.push({ rows: other.length, columns: [other, values] });
  }
  const type = multiclass ? 'UTINYINT' : 'DOUBLE';
  const { from, value } = await attachColumn(session, { relation, checksum, type }, batches);

  const added = predictionSql(model, value);
  const selected = [...kept.map(({ sql, as }) => `${sql} AS ${quoteName(as)}`), added];
  return `SELECT ${selected.join(', ')} FROM ${from}`;
}

/** The target of each row where it is known, and the model's answer for it. */
export async function predictLabelled(
  session: Session,
  model: StoredModel,
  relation: string,
  task: Task,
): Promise<{ actual: Float64Array; predicted: Float64Array }> {
  const columns = await session.columns(relation);
  checkSignature([...model.inputs, { name: model.target, type: model.targetType }], columns);
  const labelled = labelledRows(relation, findColumn(model.target, columns)!);
  reserveForMeasuring(session, model, await session.count(labelled));
  const reading = { relation: labelled, alongside: targetSql(model) };
  const parts = [];
  for await (const part of predictions(session, model, reading, task)) parts.push(part);

  const actual = joined(parts.map(({ other }) => other));
  if (actual.includes(NaN)) {
    const { label } = await session.row<{ label: string }>(
      `SELECT min(${quoteName(model.target)})::VARCHAR AS label FROM (${labelled})
       WHERE ${reading.alongside} IS NULL`,
    );
    throw new MedallionError(
      'data',
      `"${model.target}" is "${label}" in some rows, a class that the model does not know. Train it again.`,
    );
  }
  return { actual, predicted: joined(parts.map((part) => part.predicted)) };
}

/** Measures a model on the rows whose target is known. With no such rows there are no metrics. */
export async function evaluateModel(
  session: Session,
  model: StoredModel,
  relation: string,
  task: Task,
): Promise<Metrics> {
  const { actual, predicted } = await predictLabelled(session, model, relation, task);
  return actual.length === 0 ? {} : measure(objectiveOf(model), actual, predicted, model);
}
