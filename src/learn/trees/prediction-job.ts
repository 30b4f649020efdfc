import type { Address, Machine } from '../kernels/kernels.ts';
import { inOrder } from '../kernels/shared-kernels.ts';

interface PredictionJob {
  at: Record<'base' | 'trees' | 'scores', Address>;
  columns: Address;
  treeCount: number;
  leafWidth: number;
  outputs: number;
  /** Whether the scores are log-odds, to be turned into probabilities. */
  logOdds: boolean;
  /** The list of the rows to predict. Each one's prediction goes to its own place in `scores`. */
  rows: Address;
  count: number;
  /** Raw values to bin first, as the rows from 0 on. */
  raw?: { feature: number; address: Address }[];
}

/** Runs on a worker, or on the calling thread for a few rows. It has nothing to report. */
export function predictRows({ kernels }: Machine, job: PredictionJob): [] {
  const { at, columns, rows, count, outputs, raw = [] } = job;
  for (const { feature, address } of raw) kernels.binValues(columns, feature, address, count, 0);
  kernels.resetScores(rows, count, at.scores, outputs, at.base);
  kernels.addTrees(0, 1, ...inOrder('addTrees', { ...job, trees: at.trees, scores: at.scores }));
  if (job.logOdds) kernels.toProbabilities(rows, count, at.scores, outputs);
  return [];
}
