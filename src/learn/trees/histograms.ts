import type { Address, Machine } from '../kernels/kernels.ts';
import { CANDIDATE_BYTES } from '../kernels/records.ts';
import type { Team } from '../threads/team.ts';
import { isWide, rowOrder } from './bin-table.ts';
import { type BoostingJob, mostLeaves } from './boosting-plan.ts';

/** A gradient and a hessian for every row, and what makes their sums exact. */
export interface Gradients {
  address: Address;
  gradientRounder: number;
  hessianRounder: number;
}

/** The least work worth handing to another thread. */
const VALUES_PER_TASK = 2 ** 15;
const BINS_PER_TASK = 2 ** 11;

/** Builds and searches the histograms of a boosted tree, for the features drawn for that tree. */
export class Histograms {
  readonly #machine: Machine;
  readonly #team: Team;
  readonly #job: BoostingJob;
  readonly #rowOrder: number[];
  readonly #useful: Uint8Array;
  #featureCount = 0;
  #runCount = 0;
  #featureTasks = 1;

  constructor(machine: Machine, team: Team, job: BoostingJob) {
    this.#machine = machine;
    this.#team = team;
    this.#job = job;
    this.#rowOrder = rowOrder(job.table.binCounts);
    this.#useful = machine.u8(job.at.useful, mostLeaves(job) * job.table.binCounts.length);
  }

  /** Draws the features of the next tree, and returns how many there are. */
  drawFeatures(): number {
    const { at, params, table } = this.#job;
    const all = table.binCounts.length;
    const wanted = Math.max(1, Math.round(params.colsample * all));
    const features: number[] = [];
    for (let feature = 0; feature < all; feature++) {
      const draw = this.#machine.kernels.randomBelow(all - feature);
      if (draw < wanted - features.length) features.push(feature);
    }
    const runs = planRuns(this.#rowOrder, table.binCounts, new Set(features));
    const bins = features.reduce((sum, feature) => sum + table.binCounts[feature]!, 0);
    this.#machine.u32(at.features, features.length).set(features);
    this.#machine.u32(at.runs, runs.length).set(runs);
    this.#useful.fill(1, 0, features.length);
    this.#featureCount = features.length;
    this.#runCount = runs.length / 2;
    this.#featureTasks = this.#team.tasksFor(bins, BINS_PER_TASK);
    return features.length;
  }

  /** Sums some rows into `histogram`. Their parent's histogram, if given, becomes their sibling's. */
  build(histogram: Address, rows: Address, count: number, gradients: Gradients, parent = 0): void {
    const { at, table } = this.#job;
    const tasks = this.#team.tasksFor(count * this.#featureCount, VALUES_PER_TASK);
    const { columns, histogramBytes: partialBytes } = table;
    const { partials } = at;
    this.#team.run('buildHistogram', tasks, {
      columns,
      runs: at.runs,
      runCount: this.#runCount,
      rows,
      count,
      gradients: gradients.address,
      gradientRounder: gradients.gradientRounder,
      hessianRounder: gradients.hessianRounder,
      histogram,
      partials,
      partialBytes,
    });
    this.#team.run('finishHistogram', this.#featureTasks, {
      columns,
      features: at.features,
      featureCount: this.#featureCount,
      histogram,
      partials,
      partialBytes,
      partialCount: tasks - 1,
      parent,
    });
  }

  /** Lets a new leaf skip the features that were of no use in its parent. */
  inherit(leaf: number, parent: number): void {
    const count = this.#featureCount;
    this.#useful.copyWithin(leaf * count, parent * count, (parent + 1) * count);
  }

  /** Writes a leaf's place in `bestSplits`, and returns the gain: 0 if it has no split. */
  search(histogram: Address, leaf: number, count: number): number {
    const { at, table, params } = this.#job;
    this.#team.run('findSplit', this.#featureTasks, {
      columns: table.columns,
      features: at.features,
      featureCount: this.#featureCount,
      histogram,
      useful: at.useful + leaf * this.#featureCount,
      leafRows: count,
      minLeafRows: params.min_samples_leaf,
      l1: params.l1,
      l2: params.l2,
      candidates: at.candidates,
    });
    const best = at.bestSplits + leaf * CANDIDATE_BYTES;
    return this.#machine.kernels.chooseSplit(at.candidates, this.#featureTasks, best);
  }
}

/**
 * Covers the drawn features with runs of neighbours in a row, as pairs of a first feature and a
 * length. A run is so much faster than its features one by one that it may take in undrawn ones.
 */
function planRuns(order: number[], binCounts: number[], drawn: Set<number>): number[] {
  const worthwhile = (start: number, length: number): boolean => {
    const run = order.slice(start, start + length);
    if (run.length < length || isWide(binCounts[run.at(-1)!]!)) return false;
    return run.filter((feature) => drawn.has(feature)).length > length / 2;
  };
  const runs: number[] = [];
  for (let start = 0; start < order.length;) {
    const feature = order[start]!;
    const length = drawn.has(feature) ? ([8, 4].find((n) => worthwhile(start, n)) ?? 1) : 0;
    if (length > 0) runs.push(feature, length);
    start += length || 1;
  }
  return runs;
}
