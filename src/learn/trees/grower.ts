import type { Address, Machine } from '../kernels/kernels.ts';
import { CANDIDATE_BYTES, SPLIT } from '../kernels/records.ts';
import type { Team } from '../threads/team.ts';
import { type BoostingJob, histogramSlots, mostLeaves } from './boosting-plan.ts';
import { type Gradients, Histograms } from './histograms.ts';
import type { PackedTree } from './packed-tree.ts';

interface Leaf {
  index: number;
  rows: Address;
  count: number;
  depth: number;
  value: number;
  /** The word among the splits by which its parent points at it. */
  link?: number;
  /** The gain of its best split, or 0 if it has none. */
  gain: number;
  histogram?: Address;
}

/** The fewest rows worth handing to another thread to partition. */
const ROWS_PER_TASK = 2 ** 12;

/** Grows boosted trees leaf by leaf, always splitting the leaf that gains most. */
export class Grower {
  readonly #machine: Machine;
  readonly #team: Team;
  readonly #job: BoostingJob;
  readonly #histograms: Histograms;
  readonly #maxLeaves: number;
  readonly #splits: Int32Array;
  readonly #bestSplits: Int32Array;
  readonly #bestValues: Float64Array;
  readonly #stop: Int32Array;
  #leaves: Leaf[] = [];
  #freeHistograms: Address[] = [];

  constructor(machine: Machine, team: Team, job: BoostingJob) {
    this.#machine = machine;
    this.#team = team;
    this.#job = job;
    this.#histograms = new Histograms(machine, team, job);
    this.#maxLeaves = mostLeaves(job);
    this.#splits = machine.i32(job.at.splits, this.#maxLeaves * SPLIT.words);
    this.#bestSplits = machine.i32(job.at.bestSplits, (this.#maxLeaves * CANDIDATE_BYTES) / 4);
    this.#bestValues = machine.f64(job.at.bestSplits, (this.#maxLeaves * CANDIDATE_BYTES) / 8);
    this.#stop = machine.i32(job.at.stop, 1);
  }

  /** Grows a tree and leaves it in the job's memory too. Returns nothing if told to stop. */
  grow(rows: Address, count: number, gradients: Gradients): PackedTree | undefined {
    const { at, table } = this.#job;
    this.#machine.u32(at.rows, count).set(this.#machine.u32(rows, count));
    this.#freeHistograms = Array.from(
      { length: histogramSlots(this.#job) },
      (_, slot) => at.histograms + slot * table.histogramBytes,
    );
    const root: Leaf = { index: 0, rows: at.rows, count, depth: 0, value: 0, gain: 0 };
    this.#leaves = [root];
    if (this.#histograms.drawFeatures() > 0 && this.#maySplit(root)) {
      this.#buildHistogram(root, gradients);
      this.#search(root);
    }

    while (!Atomics.load(this.#stop, 0)) {
      const best = this.#leaves.reduce((a, b) => (b.gain > a.gain ? b : a));
      if (best.gain === 0 || this.#leaves.length === this.#maxLeaves) return this.#finish();
      this.#searchChildren(best, this.#split(best), gradients);
    }
    return undefined;
  }

  #maySplit({ count, depth }: Leaf): boolean {
    const { max_depth, min_samples_leaf } = this.#job.params;
    const roomLeft = this.#leaves.length < this.#maxLeaves && depth < (max_depth ?? Infinity);
    return roomLeft && count >= 2 * min_samples_leaf;
  }

  /** The left child takes its parent's leaf number, and the right one a new number. */
  #split(parent: Leaf): [Leaf, Leaf] {
    const { at, table } = this.#job;
    const { index, rows, count } = parent;
    const node = this.#leaves.length - 1;
    const word = node * SPLIT.words;
    const best = index * CANDIDATE_BYTES;
    this.#splits.set(this.#bestSplits.subarray(best / 4, best / 4 + SPLIT.words), word);
    if (parent.link !== undefined) this.#splits[parent.link] = node;

    const tasks = this.#team.tasksFor(count, ROWS_PER_TASK);
    const { spareRows: spare, leftCounts } = at;
    const split = at.bestSplits + best;
    this.#team.run('partitionShare', tasks, {
      columns: table.columns,
      split,
      rows,
      count,
      spare,
      leftCounts,
    });
    const left = this.#machine.kernels.joinShares(tasks, rows, count, spare, leftCounts);

    const child = (side: 0 | 1, index: number, rows: Address, count: number): Leaf => {
      const link = word + SPLIT.left + side;
      const value = this.#bestValues[(best + SPLIT.bytes) / 8 + side]!;
      this.#splits[link] = ~index;
      const leaf = { index, rows, count, depth: parent.depth + 1, value, link, gain: 0 };
      return (this.#leaves[index] = leaf);
    };
    return [child(0, index, rows, left), child(1, node + 1, rows + 4 * left, count - left)];
  }

  /** Only the smaller child's rows are read. The other's histogram is the rest of the parent's. */
  #searchChildren(parent: Leaf, [left, right]: [Leaf, Leaf], gradients: Gradients): void {
    const [smaller, larger] = left.count < right.count ? [left, right] : [right, left];
    if (!this.#maySplit(larger)) {
      this.#release(parent);
      return;
    }
    this.#histograms.inherit(right.index, parent.index);
    this.#buildHistogram(smaller, gradients, parent.histogram);
    this.#search(smaller);
    if (parent.histogram === undefined) this.#buildHistogram(larger, gradients);
    else larger.histogram = parent.histogram;
    this.#search(larger);
  }

  #buildHistogram(leaf: Leaf, gradients: Gradients, parent?: Address): void {
    if (this.#freeHistograms.length === 0) {
      const holders = this.#leaves.filter(({ histogram }) => histogram !== undefined);
      this.#release(holders.reduce((a, b) => (b.gain < a.gain ? b : a)));
    }
    leaf.histogram = this.#freeHistograms.pop()!;
    this.#histograms.build(leaf.histogram, leaf.rows, leaf.count, gradients, parent);
  }

  #search(leaf: Leaf): void {
    const { histogram, index, count } = leaf;
    if (this.#maySplit(leaf)) leaf.gain = this.#histograms.search(histogram!, index, count);
    if (leaf.gain === 0) this.#release(leaf);
  }

  #release(leaf: Leaf): void {
    if (leaf.histogram !== undefined) this.#freeHistograms.push(leaf.histogram);
    leaf.histogram = undefined;
  }

  #finish(): PackedTree {
    const { at, params } = this.#job;
    const leaves = this.#leaves;
    const leafValues = Float64Array.from(leaves, ({ value }) => value * params.learning_rate);
    this.#machine.f64(at.leafValues, leaves.length).set(leafValues);
    const ranges = leaves.flatMap(({ rows, count }) => [rows, count]);
    this.#machine.u32(at.leaves, ranges.length).set(ranges);
    return {
      splits: this.#splits.slice(0, (leaves.length - 1) * SPLIT.words),
      leafValues,
      leafRows: Uint32Array.from(leaves, ({ count }) => count),
    };
  }
}
