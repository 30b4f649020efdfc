// The records that TypeScript and the kernels share, described in assembly/records.ts and
// assembly/forest-growing.ts.

import type { Address, Machine } from './kernels.ts';

/** A record of 32-bit fields, in the order they have in memory. */
function wordRecord<const Field extends string>(fields: Field[]) {
  return {
    bytes: 4 * fields.length,
    write(machine: Machine, address: Address, values: Record<Field, number>): void {
      machine.u32(address, fields.length).set(fields.map((field) => values[field]));
    },
  };
}

export const COLUMN = wordRecord([
  'feature',
  'bins',
  'categorical',
  'anyMissing',
  'start',
  'stride',
  'rowMajorStart',
  'rowMajorStride',
  'edges',
  'histogramOffset',
]);

export const FOREST = wordRecord([
  'columns',
  'featureCount',
  'mostBins',
  'classes',
  'trainRows',
  'trainCount',
  'targets',
  'classWeights',
  'draws',
  'featuresPerSplit',
  'maxDepth',
  'maxLeaves',
  'minLeafRows',
  'seed',
  'stop',
  'weights',
  'rows',
  'samples',
  'features',
  'histogram',
  'classSums',
  'leaves',
  'splits',
  'leafValues',
  'leafRows',
]);

/** A split starts with its gain, a double. The other fields are at these 32-bit words. */
export const SPLIT = {
  bytes: 96,
  words: 24,
  feature: 2,
  bin: 3,
  missingLeft: 4,
  left: 5,
  right: 6,
  listed: 8,
} as const;

/** A split followed by the values of its two leaves. */
export const CANDIDATE_BYTES = SPLIT.bytes + 16;

/** An entry in the list that `addTrees` takes: root, splits, leaf values and first output. */
export const TREE_ENTRY_BYTES = 16;
