import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { featureSql } from './encoding.ts';
import { openModelPredictor } from './fitted-model.ts';
import { streamNumbers } from './number-stream.ts';
import { streamRaw } from './raw-stream.ts';
import type { StoredModel } from './stored-model.ts';
import { withCommas } from './wording.ts';

interface Reading {
  relation: string;
  /** A number to read for each row, along with the model's inputs. */
  alongside: string;
}

type Batches = AsyncGenerator<{ predicted: Float64Array; other: Float64Array }>;

async function* batchesOf(
  session: Session,
  { fitted, encoding, inputs, calibration }: StoredModel,
  { relation, alongside }: Reading,
  task: Task,
): Batches {
  if (fitted.kind === 'python') {
    await using predictor = await fitted.open(task);
    for await (const batch of streamRaw(session, relation, inputs, alongside)) {
      yield { predicted: await predictor.predict(batch), other: batch.other };
    }
    return;
  }
  await using predictor = await openModelPredictor({ fitted, calibration });
  const expressions = [alongside, ...encoding.map(featureSql)];
  for await (const { rows, columns } of streamNumbers(session, relation, expressions)) {
    const predicted = await predictor.predict({ rows, columns: columns.slice(1) });
    yield { predicted, other: columns[0]!.slice() };
  }
}

/** Predicts batch by batch, with any kind of model. */
export async function* predictions(
  session: Session,
  model: StoredModel,
  reading: Reading,
  task: Task,
): Batches {
  let done = 0;
  for await (const batch of batchesOf(session, model, reading, task)) {
    task.signal.throwIfAborted();
    yield batch;
    task.progress({ message: `Predicted ${withCommas((done += batch.other.length))} rows` });
  }
}
