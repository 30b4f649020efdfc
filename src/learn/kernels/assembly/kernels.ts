// What the WebAssembly module exports. ../kernels.ts declares the same for TypeScript.

export { binValues } from './binning';
export { growTree, startForest } from './forest-growing';
export { forestHistogramBytes } from './forest-histogram';
export { forestLeavesBytes } from './forest-leaves';
export { logisticLoss, softmaxLoss, squaredError } from './gradients';
export { buildHistogram, finishHistogram, histogramBytes } from './histogram';
export { writeLaneOrders } from './lane-orders';
export { joinShares, partitionShare } from './partition';
export { addLeaves, addTrees, resetScores } from './prediction';
export { toProbabilities } from './probabilities';
export { drawRows, randomBelow, seedRandom } from './sampling';
export { scratchBytes, useScratch } from './scratch';
export { sortPresent } from './sorting';
export { chooseSplit, findSplit } from './splitting';
