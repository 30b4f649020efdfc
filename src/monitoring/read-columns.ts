import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { outputCount } from '../learn/data.ts';
import { featureSql } from '../training/encoding.ts';
import { openModelPredictor } from '../training/fitted-model.ts';
import {
  collector,
  readTogether,
  streamCounted,
  type CountedRows,
} from '../training/number-stream.ts';
import { predictions } from '../training/predict-stream.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { objectiveOf } from '../training/target.ts';

/** The whole of each expression's values, with NaN for the missing ones. */
export async function readColumns(
  session: Session,
  rows: CountedRows,
  expressions: string[],
): Promise<Float64Array[]> {
  if (expressions.length === 0) return [];
  const columns = expressions.map(() => new Float64Array(rows.count));
  const readers = expressions.map((sql, index) => collector(sql, columns[index]!));
  await readTogether(session, rows, readers);
  return columns;
}

/** `readColumns`, and each row's prediction. A built-in model takes one pass for both. */
export async function readPredicted(
  session: Session,
  model: StoredModel,
  { rows, expressions }: { rows: CountedRows; expressions: string[] },
  task: Task,
): Promise<{ predicted: Float64Array; columns: Float64Array[] }> {
  const width = outputCount(objectiveOf(model));
  const predicted = new Float64Array(rows.count * width);
  if (model.fitted.kind === 'python') {
    let filled = 0;
    const reading = { relation: rows.sql, alongside: '0' };
    for await (const batch of predictions(session, model, reading, task)) {
      predicted.set(batch.predicted, filled);
      filled += batch.predicted.length;
    }
    return { predicted, columns: await readColumns(session, rows, expressions) };
  }

  await using predictor = await openModelPredictor(model);
  const features = model.encoding.map(featureSql);
  const distinct = [...new Set([...features, ...expressions])];
  const places = new Map(distinct.map((sql, place) => [sql, place]));
  const columns = expressions.map(() => new Float64Array(rows.count));
  const held = new Map(expressions.map((sql, index) => [sql, columns[index]!]));
  let predicting: Promise<void> | undefined;
  try {
    for await (const { first, ...batch } of streamCounted(session, rows, distinct)) {
      task.progress({ message: 'Predicting', fraction: first / rows.count });
      const valuesOf = (sql: string): Float64Array => batch.columns[places.get(sql)!]!;
      expressions.forEach((sql, index) => columns[index]!.set(valuesOf(sql), first));
      // The next batch is read while this one is predicted, and overwrites its buffers.
      const inputs = features.map(
        (sql) => held.get(sql)?.subarray(first, first + batch.rows) ?? valuesOf(sql).slice(),
      );
      await predicting;
      predicting = predictor
        .predict({ rows: batch.rows, columns: inputs })
        .then((values) => predicted.set(values, first * width));
      // A failure is met at the next await, and must not count as unhandled until then.
      predicting.catch(() => undefined);
    }
  } finally {
    await predicting;
  }
  return { predicted, columns };
}
