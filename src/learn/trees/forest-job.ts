import type { Address, Machine } from '../kernels/kernels.ts';
import { SPLIT } from '../kernels/records.ts';
import type { PackedTree } from './packed-tree.ts';

interface ForestJob {
  at: Record<'forest' | 'splits' | 'leafValues' | 'leafRows' | 'stop', Address>;
  outputs: number;
  trees: number;
  /** The number of the next tree that no thread has taken. */
  nextTree: Int32Array;
}

interface GrownTree {
  index: number;
  tree: PackedTree;
}

/** A message costs more than a small tree, so small trees travel together. */
const LEAVES_PER_MESSAGE = 4096;

/** Runs on a worker, and grows trees until none are left. */
export function* growForest(machine: Machine, job: ForestJob): Generator<GrownTree[]> {
  const { at } = job;
  const stop = machine.i32(at.stop, 1);
  let grown: GrownTree[] = [];
  let unsent = 0;
  machine.kernels.startForest(at.forest);
  for (let index; (index = Atomics.add(job.nextTree, 0, 1)) < job.trees;) {
    const leaves = machine.kernels.growTree(at.forest, index);
    if (Atomics.load(stop, 0)) return;
    const tree = {
      splits: machine.i32(at.splits, (leaves - 1) * SPLIT.words).slice(),
      leafValues: machine.f64(at.leafValues, leaves * job.outputs).slice(),
      leafRows: machine.u32(at.leafRows, leaves).slice(),
    };
    // Each tree holds its share of the forest's mean, so that a model is always a sum.
    for (let i = 0; i < tree.leafValues.length; i++) tree.leafValues[i]! /= job.trees;
    grown.push({ index, tree });
    unsent += leaves;
    if (unsent < LEAVES_PER_MESSAGE) continue;
    yield grown;
    grown = [];
    unsent = 0;
  }
  yield grown;
}
