import { type BinnedData, type binningFor, binRows } from '../../learn/trees/binned-data.ts';
import type { Dataset } from '../data/dataset.ts';
import { sampleWithin } from '../data/sample.ts';
import { threadLimit } from '../thread-limit.ts';

type Binning = ReturnType<typeof binningFor>;

interface Entry {
  data: Promise<BinnedData>;
  users: number;
}

/** Bins that nobody is using are kept only while all together have fewer cells than this. */
const MOST_IDLE_CELLS = 50_000_000;
const MOST_ENTRIES = 3;

/** Bins a dataset once for each fineness of bins, however many trials ask for it. */
export class BinCache implements AsyncDisposable {
  readonly #dataset: Dataset;
  readonly #signal: AbortSignal;
  readonly #entries = new Map<string, Entry>();

  constructor(dataset: Dataset, signal: AbortSignal) {
    this.#dataset = dataset;
    this.#signal = signal;
  }

  async use<T>(binning: Binning, work: (data: BinnedData) => Promise<T>): Promise<T> {
    const key = JSON.stringify(binning);
    const entry = this.#entries.get(key) ?? { data: this.#bin(binning), users: 0 };
    this.#entries.set(key, entry);
    entry.users++;
    try {
      return await work(await entry.data);
    } finally {
      entry.users--;
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#dropIdle();
  }

  async #bin(binning: Binning): Promise<BinnedData> {
    const { source, sample, trainRows } = this.#dataset;
    const { size } = this.#entries;
    if (size >= MOST_ENTRIES || size * source.rows * source.features.length > MOST_IDLE_CELLS) {
      await this.#dropIdle();
    }
    const { batch } = sampleWithin(sample, trainRows);
    return binRows(source, {
      ...binning,
      sample: batch,
      threads: threadLimit(),
      signal: this.#signal,
    });
  }

  async #dropIdle(): Promise<void> {
    const idle = [...this.#entries].filter(([, { users }]) => users === 0);
    for (const [key] of idle) this.#entries.delete(key);
    // Whoever asked for bins that could not be made has already had the error.
    await Promise.allSettled(idle.map(async ([, { data }]) => (await data)[Symbol.asyncDispose]()));
  }
}
