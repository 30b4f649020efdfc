const LOSS = ['rows', 'count', 'targets', 'scores', 'gradients', 'totals'] as const;

/**
 * The kernels that do one share of a step, and their parameters in order. Before these, each takes
 * the share's number and the count of shares. They are described in assembly/.
 */
// prettier-ignore
export const SHARED_KERNELS = {
  squaredError: LOSS,
  logisticLoss: [...LOSS, 'classWeights'],
  softmaxLoss: [...LOSS, 'classWeights', 'classes', 'classBytes', 'spare'],
  buildHistogram: [
    'columns', 'runs', 'runCount', 'rows', 'count', 'gradients', 'gradientRounder',
    'hessianRounder', 'histogram', 'partials', 'partialBytes',
  ],
  finishHistogram: [
    'columns', 'features', 'featureCount', 'histogram', 'partials', 'partialBytes', 'partialCount',
    'parent',
  ],
  findSplit: [
    'columns', 'features', 'featureCount', 'histogram', 'useful', 'leafRows', 'minLeafRows', 'l1',
    'l2', 'candidates',
  ],
  partitionShare: ['columns', 'split', 'rows', 'count', 'spare', 'leftCounts'],
  addLeaves: ['leaves', 'leafCount', 'values', 'allRows', 'scores', 'outputs'],
  addTrees: ['columns', 'trees', 'treeCount', 'leafWidth', 'rows', 'count', 'scores', 'outputs'],
} as const;

export type SharedKernel = keyof typeof SHARED_KERNELS;

export type Arguments<Kernel extends SharedKernel> = Record<
  (typeof SHARED_KERNELS)[Kernel][number],
  number
>;

export function inOrder<Kernel extends SharedKernel>(
  kernel: Kernel,
  args: Arguments<Kernel>,
): number[] {
  const names: readonly (keyof Arguments<Kernel>)[] = SHARED_KERNELS[kernel];
  return names.map((name) => args[name]);
}
