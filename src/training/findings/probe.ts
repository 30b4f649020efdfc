/** Small fits on a sample, which ask what a model would do with other rows or columns. */
import type { Objective, RowBatch } from '../../learn/data.ts';
import { numberIds } from '../../learn/jackknife.ts';
import { allEnded } from '../../learn/threads/pool.ts';
import { isBuiltIn } from '../../project/learner-schema.ts';
import { rowSource } from '../data/row-source.ts';
import type { FeatureEncoding } from '../encoding.ts';
import { type FittedModel, importanceOf } from '../fitted-model.ts';
import { BinCache } from '../learners/bin-cache.ts';
import { linearLearner } from '../learners/linear-learner.ts';
import { treeLearner } from '../learners/tree-learner.ts';
import { rowRange } from '../splits.ts';
import type { Evidence } from './evidence.ts';

export const FOLDS = 3;

/** Labelled rows in memory. */
export interface Table {
  encoding: FeatureEncoding[];
  batch: RowBatch;
  objective: Objective;
  targets: Float64Array;
}

interface Probed {
  /** For every row of the table. */
  predicted: Float64Array;
  importance: [string, number][];
}

/** Deals rows into folds, and keeps together those that share a group. */
export function dealFolds(rows: number, groups?: Float64Array): Uint8Array {
  const numbers = groups ? numberIds(groups).numbers : rowRange(0, rows);
  // The golden ratio spreads the folds evenly, and falls in step with no cycle in the table.
  return Uint8Array.from(numbers, (number) => FOLDS * ((number * 0.6180339887498949) % 1));
}

/** Fits once on each list of rows. Boosting stands in for a learner that is not built in. */
export async function probe(
  { session, dataset, signal }: Evidence,
  { kind, params }: Evidence['learner'],
  { encoding, batch, objective, targets }: Table,
  trainings: Uint32Array[],
): Promise<Probed[]> {
  const all = rowRange(0, batch.rows);
  const source = rowSource(session, { ...dataset.population, count: batch.rows }, encoding, batch);
  const sample = { batch, rows: all };
  const small = { ...dataset, encoding, objective, targets, source, sample, trainRows: all };
  await using bins = new BinCache(small, signal);
  const learner =
    kind === 'linear'
      ? linearLearner(small)
      : treeLearner(isBuiltIn(kind) && kind !== 'linear' ? kind : 'gradient_boosting', small, bins);
  const resolved = learner.resolve(isBuiltIn(kind) ? params : {});
  return await allEnded(
    trainings.map(async (trainRows) => {
      const fit = await learner.fit(resolved, { trainRows, signal });
      const importance = importanceOf(fit.model as FittedModel, encoding);
      return { predicted: await fit.predict(all), importance };
    }),
  );
}
