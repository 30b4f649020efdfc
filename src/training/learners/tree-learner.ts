import { outputCount } from '../../learn/data.ts';
import { binningFor } from '../../learn/trees/binned-data.ts';
import { fitTrees } from '../../learn/trees/fit.ts';
import { TREE_DEFAULTS, type TreeLearner, type TreeParams } from '../../learn/trees/params.ts';
import { predictBinned } from '../../learn/trees/predict.ts';
import type { Dataset } from '../data/dataset.ts';
import type { BinCache } from './bin-cache.ts';
import { toClassWeight } from './class-weight.ts';
import type { Learner } from './learner.ts';

export function treeLearner(kind: TreeLearner, dataset: Dataset, bins: BinCache): Learner {
  const { source, objective, targets, target } = dataset;
  return {
    resolve: (given) => ({ ...TREE_DEFAULTS[kind], class_weight: null, ...given }),

    async fit(given, request) {
      const params: Partial<TreeParams[TreeLearner]> = {
        ...given,
        class_weight: toClassWeight(given.class_weight, target),
      };
      const binning = binningFor(kind, params, source);
      const model = await bins.use(binning, (data) =>
        fitTrees(kind, params, data, { ...request, objective, targets }),
      );
      return {
        model,
        predict: (rows) => bins.use(binning, (data) => predictBinned(model, data, rows)),
        rounds: given.early_stopping_rounds
          ? model.trees.length / outputCount(objective)
          : undefined,
      };
    },
  };
}
