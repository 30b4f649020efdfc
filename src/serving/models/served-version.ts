import { type Task, silentTask } from '../../core/task.ts';
import { predictedClass } from '../../learn/metrics/classification.ts';
import { kindOf } from '../../training/column-kinds.ts';
import { openRawPredictor } from '../../training/raw-predictor.ts';
import type { StoredModel } from '../../training/stored-model.ts';
import { inputReader, type Cell } from '../requests/cells.ts';
import { requireColumns, type Frame } from '../requests/frame.ts';
import type { ServedProject } from '../served-project.ts';

/** What batch scoring would give a row. Only a binary model has a probability. */
export interface Outcome {
  prediction: Cell;
  probability?: number;
}

/** A model version that is ready to predict. */
export interface ServedVersion extends AsyncDisposable {
  version: number;
  model: StoredModel;
  /** Refuses a request that lacks a column. */
  check: (frame: Frame) => void;
  predict: (frame: Frame) => Promise<Outcome[]>;
}

/** Which Python runs a model, and what that prints, goes to the server's log. */
const LOGGING: Task = {
  ...silentTask(),
  progress: ({ message }) => console.error(message),
  warn: (message) => console.error(`warning: ${message}`),
};

export async function openVersion(
  project: ServedProject,
  version: number,
  model: StoredModel,
): Promise<ServedVersion> {
  const lookups =
    model.origin.lookups.length === 0
      ? undefined
      : await (await import('./lookups.ts')).openLookups(project, model);
  const predictor = await openRawPredictor(model, LOGGING).catch((error: unknown) => {
    lookups?.[Symbol.dispose]();
    throw error;
  });
  const readers = model.inputs.map(inputReader);
  const outcomeAt = outcomeReader(model);

  return {
    version,
    model,
    check: (frame) => requireColumns(frame, lookups?.needed(frame) ?? model.inputs),
    async predict(given) {
      if (given.rows === 0) return [];
      const frame = lookups ? await lookups.complete(given) : given;
      const columns = readers.map((read) => read(frame));
      const predicted = await predictor.predict({ rows: frame.rows, columns });
      const outcomes = [];
      for (let row = 0; row < frame.rows; row++) outcomes.push(outcomeAt(predicted, row));
      return outcomes;
    },
    async [Symbol.asyncDispose]() {
      lookups?.[Symbol.dispose]();
      await predictor[Symbol.asyncDispose]();
    },
  };
}

function outcomeReader({
  task,
  classes,
  targetType,
  threshold,
}: StoredModel): (predicted: Float64Array, row: number) => Outcome {
  if (task === 'regression') return (predicted, row) => ({ prediction: predicted[row] ?? null });
  const labels = classes.map((label) => typedLabel(label, targetType));
  const width = task === 'binary' ? 1 : classes.length;
  return (predicted, row) => {
    const prediction = labels[predictedClass(predicted, row, width, threshold)] ?? null;
    return width === 1 ? { prediction, probability: predicted[row] } : { prediction };
  };
}

function typedLabel(label: string, type: string): Cell {
  const kind = kindOf({ name: label, type });
  if (kind === 'boolean') return label === 'true';
  const isExact = kind === 'number' && Math.abs(Number(label)) <= Number.MAX_SAFE_INTEGER;
  return isExact ? Number(label) : label;
}
