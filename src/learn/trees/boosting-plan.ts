import { type Objective, outputCount } from '../data.ts';
import type { Address } from '../kernels/kernels.ts';
import { CANDIDATE_BYTES, SPLIT, TREE_ENTRY_BYTES } from '../kernels/records.ts';
import type { BinTable } from './bin-table.ts';
import type { BoostingParams } from './params.ts';

/** Everything about a boosting fit that decides how much memory it takes. */
export interface BoostingPlan {
  params: BoostingParams;
  objective: Objective;
  table: BinTable;
  threads: number;
  /** The unlearned rows are the validation and watched rows that are not training rows too. */
  rowCounts: Record<'train' | 'valid' | 'watch' | 'unlearned', number>;
}

type BoostingArray = keyof ReturnType<typeof boostingSizes>;

export interface BoostingJob extends BoostingPlan {
  at: Record<BoostingArray | 'stop', Address>;
  team: SharedArrayBuffer;
}

/** Losses are summed in shares of this size whatever the threads, so they always round alike. */
export const ROWS_PER_SHARE = 2 ** 15;

/** Leaves beyond what this holds have their histograms built again when they are split. */
export const MOST_HISTOGRAM_BYTES = 2 ** 28;

export function mostLeaves({ params, rowCounts }: BoostingPlan): number {
  return Math.min(params.max_leaves, 2 ** (params.max_depth ?? Infinity), rowCounts.train);
}

export function histogramSlots(plan: BoostingPlan): number {
  const affordable = Math.floor(MOST_HISTOGRAM_BYTES / plan.table.histogramBytes);
  return Math.max(2, Math.min(mostLeaves(plan), affordable));
}

/** The bytes of every array of a fit. */
// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- Its keys name the arrays.
export function boostingSizes(plan: BoostingPlan) {
  const { table, threads, rowCounts } = plan;
  const outputs = outputCount(plan.objective);
  const leaves = mostLeaves(plan);
  const shares = Math.ceil(Math.max(...Object.values(rowCounts)) / ROWS_PER_SHARE);
  const sampled = plan.params.subsample < 1 ? rowCounts.train : 0;
  return {
    targets: 8 * table.rows,
    classWeights: 8 * Math.max(outputs, 2),
    base: 8 * outputs,
    scores: 8 * outputs * table.rows,
    gradients: 8 * outputs * table.rows,
    totals: 24 * shares,
    probabilities: (8 * outputs + 64) * shares,
    train: 4 * rowCounts.train,
    valid: 4 * rowCounts.valid,
    watch: 4 * rowCounts.watch,
    unlearned: 4 * rowCounts.unlearned,
    drawn: 4 * sampled,
    undrawn: 4 * sampled,
    rows: 4 * rowCounts.train,
    spareRows: 4 * rowCounts.train,
    features: 4 * table.binCounts.length,
    runs: 8 * table.binCounts.length,
    histograms: table.histogramBytes * histogramSlots(plan),
    partials: table.histogramBytes * (threads - 1),
    leftCounts: 4 * threads,
    candidates: CANDIDATE_BYTES * threads,
    bestSplits: CANDIDATE_BYTES * leaves,
    useful: table.binCounts.length * leaves,
    splits: SPLIT.bytes * leaves,
    leaves: 8 * leaves,
    leafValues: 8 * leaves,
    treeEntry: TREE_ENTRY_BYTES,
  };
}
