import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { outputCount } from '../learn/data.ts';
import { featureSql } from '../training/encoding.ts';
import { openPredictor } from '../training/fitted-model.ts';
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

  await using predictor = await openPredictor(model.fitted);
  const features = model.encoding.map(featureSql);
  const distinct = [...new Set([...features, ...expressions])];
  const places = new Map(distinct.map((sql, place) => [sql, place]));
  const columns = expressions.map(() => new Float64Array(rows.count));
  for await (const batch of streamCounted(session, rows, distinct)) {
    task.progress({ message: 'Predicting', fraction: batch.first / rows.count });
    const valuesOf = (sql: string): Float64Array => batch.columns[places.get(sql)!]!;
    const predicting = predictor.predict({ rows: batch.rows, columns: features.map(valuesOf) });
    expressions.forEach((sql, index) => columns[index]!.set(valuesOf(sql), batch.first));
    predicted.set(await predicting, batch.first * width);
  }
  return { predicted, columns };
}
