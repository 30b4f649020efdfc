import type { BinnedData } from './binned-data.ts';
import { fitBoosting } from './boosting.ts';
import type { TreeEnsemble } from './ensemble.ts';
import { ascending, checkInputs, type FitInputs } from './fit-inputs.ts';
import { fitDecisionTree, fitForest } from './forest.ts';
import { TREE_DEFAULTS, type TreeLearner, type TreeParams } from './params.ts';

type Fit<Params> = (params: Params, data: BinnedData, inputs: FitInputs) => Promise<TreeEnsemble>;

const FITS: { [Learner in TreeLearner]: Fit<TreeParams[Learner]> } = {
  decision_tree: fitDecisionTree,
  random_forest: fitForest,
  gradient_boosting: fitBoosting,
};

/**
 * Fits a model on the data's threads. Fits started together queue for threads and memory. The same
 * seed gives the same model on any number of threads.
 */
export async function fitTrees<Learner extends TreeLearner>(
  learner: Learner,
  params: Partial<TreeParams[Learner]>,
  data: BinnedData,
  inputs: FitInputs,
): Promise<TreeEnsemble> {
  checkInputs(inputs, data.rows);
  const given = Object.entries<unknown>(params).filter(([, value]) => value !== undefined);
  return FITS[learner]({ ...TREE_DEFAULTS[learner], ...Object.fromEntries(given) }, data, {
    ...inputs,
    trainRows: ascending(inputs.trainRows),
  });
}
