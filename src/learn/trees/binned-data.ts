import { setImmediate } from 'node:timers/promises';
import { MedallionError } from '../../core/errors.ts';
import { reserveUpTo } from '../../core/memory.ts';
import type { Feature, RowBatch, RowSource } from '../data.ts';
import { Heap, tooLarge } from '../kernels/heap.ts';
import { defaultThreads, ThreadPool } from '../threads/pool.ts';
import { binnedCategories, type Binning, numericEdges } from './bin-edges.ts';
import { type BinTable, createBinTable, type FeatureBins, rowBytes } from './bin-table.ts';
import { TREE_DEFAULTS, type TreeLearner } from './params.ts';

/** Rows as small bin numbers, and the threads that learn from them. Many fits can share them. */
export interface BinnedData extends AsyncDisposable {
  rows: number;
  features: Feature[];
  threads: number;
  bins: FeatureBins[];
  table: BinTable;
  pool: ThreadPool;
}

interface BinOptions {
  /** The training rows, or a random part of them. The bins' edges come from these alone. */
  sample: RowBatch;
  maxBins: number;
  minRowsPerBin?: number;
  threads?: number;
  signal?: AbortSignal;
}

/** LightGBM's `min_data_in_bin`. */
const BOOSTING_ROWS_PER_BIN = 3;
/** Fine enough to stand in for scikit-learn's exact thresholds. It takes two bytes a value. */
const FINE_BINS = 4095;
const MOST_VALUES_FOR_FINE_BINS = 2 ** 26;
/** Up to this size the bins are kept twice, since partitioning is faster column by column. */
const MOST_BYTES_TO_COPY = 2 ** 28;
/** The least that any fit needs beside the bins: targets, scores, gradients and row lists. */
const FIT_BYTES_PER_ROW = 28;
/** Rows binned together, few enough to stay in cache while each feature is written into them. */
const SLICE_ROWS = 256;
const MOST_BLOCKING_MS = 20;

/** The bins that a learner wants. Fits that want the same can share one `BinnedData`. */
export function binningFor(
  learner: TreeLearner,
  params: { max_bins?: number | null },
  { rows, features }: Pick<RowSource, 'rows' | 'features'>,
): Binning {
  const small = rows * features.length <= MOST_VALUES_FOR_FINE_BINS;
  if (small && learner !== 'gradient_boosting') {
    return { maxBins: params.max_bins ?? FINE_BINS, minRowsPerBin: 1 };
  }
  const maxBins = params.max_bins ?? TREE_DEFAULTS.gradient_boosting.max_bins;
  return { maxBins, minRowsPerBin: BOOSTING_ROWS_PER_BIN };
}

/** Reads the source once. If its rows cannot fit in memory, that is said before any is read. */
export async function binRows(source: RowSource, options: BinOptions): Promise<BinnedData> {
  const { rows, features } = source;
  const { sample, maxBins, minRowsPerBin = BOOSTING_ROWS_PER_BIN } = options;
  const heap = await Heap.open();
  const pool = new ThreadPool(heap, options.threads ?? defaultThreads());
  const breathe = pacer(options.signal);
  let reservation: Disposable | undefined;
  try {
    pool.warmUp(2);
    const bins = await chooseBins(heap, features, sample, { maxBins, minRowsPerBin }, breathe);
    const bytes = rows * rowBytes(bins);
    const needed = bytes + rows * FIT_BYTES_PER_ROW;
    if (needed > heap.limit) throw tooLarge(needed, heap.limit);
    // Both layouts give the same model. The second copy leaves as much again for fits.
    const copies = bytes <= MOST_BYTES_TO_COPY && 2 * (needed + bytes) <= heap.limit ? 2 : 1;
    const table = createBinTable(heap, bins, rows, copies === 2 ? 'both' : 'rows');
    reservation = reserveUpTo(needed + (copies - 1) * bytes);
    await fillTable(heap, table, source, breathe);
    return binnedData({ features, bins, table, pool }, reservation);
  } catch (error) {
    reservation?.[Symbol.dispose]();
    await pool[Symbol.asyncDispose]();
    throw error;
  }
}

/** This is apart from `binRows` so that the closure does not keep the sample alive. */
function binnedData(
  { features, bins, table, pool }: Pick<BinnedData, 'features' | 'bins' | 'table' | 'pool'>,
  reservation: Disposable,
) {
  const dispose = async (): Promise<void> => {
    await pool[Symbol.asyncDispose]();
    reservation[Symbol.dispose]();
    pool.heap.release();
  };
  const { rows } = table;
  return { rows, features, threads: pool.size, bins, table, pool, [Symbol.asyncDispose]: dispose };
}

/** A function for long loops to await: it lets the event loop run now and then, and aborts. */
function pacer(signal: AbortSignal | undefined): () => Promise<void> {
  let since = performance.now();
  return async () => {
    if (performance.now() - since > MOST_BLOCKING_MS) {
      await setImmediate();
      since = performance.now();
    }
    signal?.throwIfAborted();
  };
}

async function chooseBins(
  heap: Heap,
  features: Feature[],
  sample: RowBatch,
  binning: Binning,
  breathe: () => Promise<void>,
): Promise<FeatureBins[]> {
  using block = heap.allocate({ values: 8 * sample.rows, spare: 8 * sample.rows });
  const values = heap.machine.f64(block.at.values, sample.rows);
  const bins: FeatureBins[] = [];
  for (const [index, { kind }] of features.entries()) {
    await breathe();
    values.set(sample.columns[index]!.subarray(0, sample.rows));
    const present = heap.machine.kernels.sortPresent(block.at.values, sample.rows, block.at.spare);
    const sorted = values.subarray(0, present);
    const anyMissing = present < sample.rows;
    bins.push(
      kind === 'numeric'
        ? { kind, edges: numericEdges(sorted, anyMissing, binning), anyMissing }
        : { kind, categories: binnedCategories(sorted, binning) },
    );
  }
  return bins;
}

async function fillTable(
  heap: Heap,
  table: BinTable,
  source: RowSource,
  breathe: () => Promise<void>,
): Promise<void> {
  using block = heap.allocate({ values: 8 * SLICE_ROWS });
  const values = heap.machine.f64(block.at.values, SLICE_ROWS);
  let done = 0;
  for await (const { rows, columns } of source.batches()) {
    if (done + rows > table.rows) throw rowsChanged(table.rows);
    for (let start = 0; start < rows; start += SLICE_ROWS) {
      await breathe();
      const count = Math.min(SLICE_ROWS, rows - start);
      for (const feature of source.features.keys()) {
        values.set(columns[feature]!.subarray(start, start + count));
        heap.machine.kernels.binValues(table.columns, feature, block.at.values, count, done);
      }
      done += count;
    }
  }
  if (done < table.rows) throw rowsChanged(table.rows);
}

function rowsChanged(expected: number): MedallionError {
  return new MedallionError(
    'data',
    `The data had ${expected} rows when counted and a different number when read. Make sure ` +
      'that it does not depend on chance or on the time.',
  );
}
