import { outputCount, type RowBatch } from '../data.ts';
import { Heap } from '../kernels/heap.ts';
import { allEnded, defaultThreads, ThreadPool } from '../threads/pool.ts';
import { createBinTable, type FeatureBins } from './bin-table.ts';
import type { BinnedData } from './binned-data.ts';
import { ABOVE_ALL, leafWidth, type TreeEnsemble } from './ensemble.ts';
import { distinctRows } from './fit-inputs.ts';
import { packedSizes, packEnsemble } from './packed-tree.ts';
import { predictRows } from './prediction-job.ts';

export interface TreePredictor extends AsyncDisposable {
  /** Values, P(class 1), or each row's class probabilities. Calls may overlap. */
  predict(batch: RowBatch): Promise<Float64Array>;
}

/** Up to this many rows times trees take a millisecond or two, so no worker is asked. */
const MOST_INLINE_WORK = 2 ** 18;
/** A job ends within a fraction of a second, so that a prediction can be aborted between jobs. */
const MOST_JOB_WORK = 2 ** 24;
const LEAST_JOB_ROWS = 1024;
const MOST_JOB_ROWS = 16_384;
const MOST_JOB_VALUES = 2 ** 20;

function describeModel(ensemble: TreeEnsemble) {
  return {
    treeCount: ensemble.trees.length,
    leafWidth: leafWidth(ensemble),
    outputs: outputCount(ensemble.objective),
    logOdds: ensemble.kind === 'boosted' && ensemble.objective.kind !== 'regression',
  };
}

/** Predicts some rows of the data that the model was fitted on, in the order given. */
export async function predictBinned(
  ensemble: TreeEnsemble,
  data: BinnedData,
  rows: Uint32Array,
  signal?: AbortSignal,
): Promise<Float64Array> {
  const { pool, table } = data;
  const { machine } = pool.heap;
  const model = describeModel(ensemble);
  const { outputs } = model;
  const distinct = distinctRows([rows], data.rows);
  const jobRows = Math.max(LEAST_JOB_ROWS, Math.floor(MOST_JOB_WORK / (model.treeCount + 1)));
  const threads = Math.max(1, Math.min(pool.size, Math.ceil(distinct.length / jobRows)));
  const sizes = {
    ...packedSizes(ensemble),
    rows: 4 * distinct.length,
    scores: 8 * outputs * data.rows,
  };

  return pool.withLease({ threads, sizes, signal }, async ({ at, run }) => {
    packEnsemble(machine, ensemble, data.bins, at);
    machine.u32(at.rows, distinct.length).set(distinct);
    await inSlices(distinct.length, jobRows, threads, async (thread, start, count) => {
      signal?.throwIfAborted();
      const job = { ...model, at, columns: table.columns, rows: at.rows + 4 * start, count };
      await run(thread, 'predictRows', job);
    });

    const scores = machine.f64(at.scores, outputs * data.rows);
    const predictions = new Float64Array(outputs * rows.length);
    for (let i = 0; i < rows.length; i++) {
      for (let k = 0; k < outputs; k++) {
        predictions[i * outputs + k] = scores[rows[i]! * outputs + k]!;
      }
    }
    return predictions;
  });
}

/** Predicts raw rows. They are binned by the model's own thresholds, which loses nothing. */
export async function treePredictor(
  ensemble: TreeEnsemble,
  { threads = defaultThreads() }: { threads?: number } = {},
): Promise<TreePredictor> {
  const heap = await Heap.open();
  const { machine } = heap;
  const pool = new ThreadPool(heap, threads);
  const model = describeModel(ensemble);
  const { outputs } = model;
  const { bins, used } = modelBins(ensemble);
  const widest = Math.max(bins.length, outputs);
  const jobRows = Math.min(MOST_JOB_ROWS, Math.ceil(MOST_JOB_VALUES / widest));
  const { at } = heap.allocate(packedSizes(ensemble));
  packEnsemble(machine, ensemble, bins, at);
  const rows = heap.allocate({ rows: 4 * jobRows }).at.rows;
  machine.u32(rows, jobRows).set([...Array(jobRows).keys()]);

  /** The memory in which one slice of a batch is predicted. */
  function createDesk() {
    const { columns } = createBinTable(heap, bins, jobRows, 'columns');
    const own = heap.allocate({ raw: 8 * jobRows * used.length, scores: 8 * jobRows * outputs }).at;
    const raw = used.map((feature, i) => ({ feature, address: own.raw + 8 * jobRows * i }));
    const job = { ...model, at: { ...at, scores: own.scores }, columns, rows, count: 0, raw };
    return {
      load(batch: RowBatch, start: number, count: number) {
        const values = machine.f64(own.raw, jobRows * used.length);
        used.forEach((feature, i) => {
          const column = batch.columns[feature]!;
          // A view of a tiny array moves it off the heap, which costs more than predicting it.
          const slice = column.length === count ? column : column.subarray(start, start + count);
          values.set(slice, jobRows * i);
        });
        return { ...job, count };
      },
      results: (count: number) => machine.f64(own.scores, count * outputs),
    };
  }
  const freeDesks: ReturnType<typeof createDesk>[] = [];

  async function predict(batch: RowBatch): Promise<Float64Array> {
    const predictions = new Float64Array(batch.rows * outputs);
    const inline = batch.rows * model.treeCount <= MOST_INLINE_WORK;
    const evenRows = Math.ceil(batch.rows / threads / Math.ceil(batch.rows / threads / jobRows));
    const sliceRows = inline ? jobRows : Math.min(jobRows, Math.max(LEAST_JOB_ROWS, evenRows));
    // With a spare slice loaded and waiting, a worker that finishes need not wait for the copy.
    await inSlices(batch.rows, sliceRows, threads + 1, async (_lane, start, count) => {
      const desk = freeDesks.pop() ?? createDesk();
      const job = desk.load(batch, start, count);
      if (inline) predictRows(machine, job);
      else await pool.withLease({ threads: 1, sizes: {} }, ({ run }) => run(0, 'predictRows', job));
      predictions.set(desk.results(count), start * outputs);
      freeDesks.push(desk);
    });
    return predictions;
  }
  return { predict, [Symbol.asyncDispose]: () => pool[Symbol.asyncDispose]() };
}

/** Cuts `total` rows into slices, and works on up to `lanes` of them at a time. */
async function inSlices(
  total: number,
  sliceRows: number,
  lanes: number,
  work: (lane: number, start: number, count: number) => Promise<void>,
): Promise<void> {
  if (total > 0 && total <= sliceRows) return work(0, 0, total);
  let next = 0;
  const takeSlices = async (lane: number): Promise<void> => {
    while (next < total) {
      const start = next;
      next += sliceRows;
      await work(lane, start, Math.min(sliceRows, total - start));
    }
  };
  await allEnded(Array.from({ length: lanes }, (_, lane) => takeSlices(lane)));
}

/** The coarsest bins that keep every split of the model, and the features that it splits on. */
function modelBins({ features, trees }: TreeEnsemble): { bins: FeatureBins[]; used: number[] } {
  const seen = features.map(() => new Set<number>());
  for (const tree of trees) {
    tree.feature.forEach((feature, split) => {
      const threshold = tree.threshold[split]!;
      if (features[feature]!.kind === 'numeric') seen[feature]!.add(threshold);
      else for (const code of tree.categories[threshold]!) seen[feature]!.add(code);
    });
  }
  const bins = features.map(({ kind }, feature): FeatureBins => {
    const sorted = [...seen[feature]!].sort((a, b) => a - b);
    return kind === 'numeric'
      ? { kind, edges: sorted.filter((threshold) => threshold !== ABOVE_ALL) }
      : { kind, categories: (sorted.at(-1) ?? -1) + 1 };
  });
  return { bins, used: [...features.keys()].filter((feature) => seen[feature]!.size > 0) };
}
