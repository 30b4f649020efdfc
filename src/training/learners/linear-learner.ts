import { outputCount } from '../../learn/data.ts';
import { fitLinear } from '../../learn/linear/fit.ts';
import { predictLinear } from '../../learn/linear/model.ts';
import { listedRows } from '../../learn/row-batches.ts';
import type { Dataset } from '../data/dataset.ts';
import { toClassWeight } from './class-weight.ts';
import type { Learner } from './learner.ts';

const DEFAULT_MAX_ITER = 200;

export function linearLearner({ source, objective, targets, target, trainRows }: Dataset): Learner {
  const width = outputCount(objective);
  // Each fit has its own copy of the rows and they all share one thread, so they take turns.
  let lastFit: Promise<unknown> = Promise.resolve();

  return {
    resolve(given) {
      // As in scikit-learn: least squares has no penalty, and logistic regression has C = 1.
      const l2 = objective.kind === 'regression' || given.l1 ? 0 : 1 / trainRows.length;
      return { l1: 0, l2, max_iter: DEFAULT_MAX_ITER, class_weight: null, ...given };
    },

    async fit({ l1, l2, max_iter, class_weight }, request) {
      const params = {
        l1: Number(l1),
        l2: Number(l2),
        max_iter: Number(max_iter),
        class_weight: toClassWeight(class_weight, target),
      };
      const fitting = lastFit.then(() =>
        fitLinear(params, source, { ...request, objective, targets }),
      );
      lastFit = Promise.allSettled([fitting]);
      const model = await fitting;

      async function predict(rows: Uint32Array): Promise<Float64Array> {
        const predicted = new Float64Array(rows.length * width);
        for await (const batch of listedRows(source, rows)) {
          predicted.set(predictLinear(model, batch), batch.first * width);
        }
        return predicted;
      }
      return { model, predict };
    },
  };
}
