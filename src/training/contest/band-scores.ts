import { calibrated } from '../../learn/calibration.ts';
import { joined } from '../../learn/row-batches.ts';
import { crossValidationFolds } from '../../learn/splits/partition.ts';
import { isBuiltIn } from '../../project/learner-schema.ts';
import type { Params } from '../../protocol/training.ts';
import type { Training, Trial } from './trial.ts';

/** This many test rows place each band's share within 2 points of 20%, 19 times in 20. */
const ENOUGH_TEST_ROWS = 2000;
/** With many folds, each model is nearly the one that learned from all the training rows. */
const FOLDS = 10;

/**
 * The scores to cut risk bands from: those of the test rows and, where those are few, out-of-fold
 * scores of the training rows. `tested` is already calibrated.
 */
export async function scoresForBands(
  { dataset, task }: Training,
  { spec, learner, decision }: Trial,
  { params, tested }: { params: Params; tested: Float64Array },
): Promise<Float64Array> {
  // A fit in Python or on a cluster costs too much, and by time only the newest rows are typical.
  if (tested.length >= ENOUGH_TEST_ROWS || !isBuiltIn(spec.kind)) return tested;
  const order = await dataset.order();
  if (order.byTime) return tested;

  const scores = [tested];
  for (const { trainRows, heldRows } of crossValidationFolds(dataset.trainRows, order, FOLDS)) {
    if (trainRows.length === 0 || heldRows.length === 0) continue;
    const fit = await learner.fit(params, { trainRows, signal: task.signal });
    scores.push(calibrated(decision.calibration, await fit.predict(heldRows)));
  }
  return joined(scores);
}
