import { MedallionError } from '../../core/errors.ts';
import type { Objective } from '../data.ts';
import type { ClassWeight } from './params.ts';

/** RMSE for regression and log loss for classification, both without class weights. */
export interface IterationLoss {
  /** From 1. */
  iteration: number;
  train: number;
  valid?: number;
  watch?: number;
}

export interface FitInputs {
  objective: Objective;
  /** One for each row of the data. Only those of the rows listed below are read. */
  targets: Float64Array | Float32Array;
  trainRows: Uint32Array;
  /** Boosting stops early by the loss of these rows. */
  validRows?: Uint32Array;
  /** Boosting reports the loss of these rows, and they have no effect on the model. */
  watchRows?: Uint32Array;
  onIteration?: (loss: IterationLoss) => void;
  signal?: AbortSignal;
}

/** Gradients are 32-bit floats, which end at about 3e38. */
const LARGEST_TARGET = 1e30;

function classCount(objective: Objective): number {
  if (objective.kind === 'regression') return 0;
  return objective.kind === 'binary' ? 2 : objective.classes;
}

/** The kernels use rows and classes as addresses, so a wrong one must never reach them. */
export function checkInputs(inputs: FitInputs, dataRows: number): void {
  const { objective, targets, trainRows, validRows, watchRows } = inputs;
  if (trainRows.length === 0) throw new MedallionError('data', 'There are no rows to train on.');
  if (targets.length !== dataRows) throw new RangeError('Each row needs one target.');
  const classes = classCount(objective);
  for (const rows of [trainRows, validRows ?? [], watchRows ?? []]) {
    for (let i = 0; i < rows.length; i++) {
      const target = targets[rows[i]!];
      if (target === undefined) throw new RangeError(`There is no row ${rows[i]!}.`);
      if (classes > 0 && !(target >>> 0 === target && target < classes)) {
        throw new RangeError(`${target} is not one of ${classes} class numbers.`);
      }
      if (!(Math.abs(target) <= LARGEST_TARGET)) {
        throw new MedallionError(
          'data',
          `The target has the value ${target}, and trees need numbers within ±${LARGEST_TARGET}. ` +
            'Leave such rows out, or scale the target.',
        );
      }
    }
  }
}

/** Rows in ascending order make the model independent of how they were listed, and read faster. */
export function ascending(rows: Uint32Array): Uint32Array {
  for (let i = 1; i < rows.length; i++) if (rows[i]! < rows[i - 1]!) return rows.toSorted();
  return rows;
}

/** The rows in `lists` but not in `except`, once each: trees add to a row's score in place. */
export function distinctRows(
  lists: Uint32Array[],
  allRows: number,
  except: ArrayLike<number> = [],
): Uint32Array {
  const rows = new Uint32Array(lists.reduce((sum, list) => sum + list.length, 0));
  if (rows.length === 0) return rows;
  const listed = new Uint8Array(allRows);
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      if (list[i]! >= allRows) throw new RangeError(`There is no row ${list[i]!}.`);
      listed[list[i]!] = 1;
    }
  }
  for (let i = 0; i < except.length; i++) listed[except[i]!] = 0;
  let count = 0;
  for (let row = 0; row < allRows; row++) if (listed[row]) rows[count++] = row;
  return rows.subarray(0, count);
}

/** The weight of a row of each class, and of the class as a whole. Both are empty for regression. */
export function weighClasses(
  classWeight: ClassWeight,
  { objective, targets, trainRows }: FitInputs,
): { weights: number[]; totals: number[] } {
  const counts = new Array<number>(classCount(objective)).fill(0);
  if (counts.length === 0) return { weights: [], totals: [] };
  for (let i = 0; i < trainRows.length; i++) counts[targets[trainRows[i]!]!]!++;

  const evenShare = trainRows.length / counts.filter((count) => count > 0).length;
  const weights = counts.map((count, index) =>
    classWeight === 'balanced' ? evenShare / Math.max(count, 1) : (classWeight?.[index] ?? 1),
  );
  const totals = counts.map((count, index) => count * Math.fround(weights[index]!));
  if (!totals.some((total) => total > 0)) {
    throw new MedallionError(
      'project',
      '`class_weight` gives every training row a weight of 0. Give some class a positive weight.',
    );
  }
  return { weights, totals };
}
