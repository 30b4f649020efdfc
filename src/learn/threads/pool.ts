import os from 'node:os';
import { MedallionError } from '../../core/errors.ts';
import type { Heap, Sizes } from '../kernels/heap.ts';
import type { Address } from '../kernels/kernels.ts';
import type { JobInput, JobName, JobReport } from './jobs.ts';
import { Thread } from './thread.ts';

/** The kernels wait on memory more than they compute, so further threads add little. */
const MOST_THREADS = 16;

export function defaultThreads(): number {
  return Math.min(os.availableParallelism(), MOST_THREADS);
}

/** Threads and memory held for one piece of work. */
export interface Lease<Name extends string> {
  /** `stop` is a word that turns 1 when the work is aborted. Long jobs watch it. */
  at: Record<Name | 'stop', Address>;
  /** Runs a job on the lease's thread number `thread`. */
  run: <Job extends JobName>(
    thread: number,
    job: Job,
    input: JobInput<Job>,
    onReport?: (report: JobReport<Job>) => void,
  ) => Promise<void>;
}

interface Request<Name extends string> {
  threads: number;
  sizes: Sizes<Name>;
  signal?: AbortSignal;
}

/** Workers on one heap. Work gets its threads and memory in the order it asked for them. */
export class ThreadPool implements AsyncDisposable {
  readonly heap: Heap;
  readonly size: number;
  readonly #scratch: Address;
  readonly #all: Thread[] = [];
  readonly #idle: Thread[] = [];
  /** Each tries to start, and says whether it has left the queue. */
  readonly #queue: (() => boolean)[] = [];
  #closed: Error | undefined;

  constructor(heap: Heap, size: number) {
    this.heap = heap;
    this.size = size;
    const scratch = size * heap.machine.kernels.scratchBytes();
    this.#scratch = heap.allocate({ scratch }).at.scratch;
  }

  /** Starts workers until `threads` are idle. A worker takes a while to load, so early is best. */
  warmUp(threads: number): void {
    while (this.#idle.length < threads && this.#all.length < this.size) {
      const scratch = this.#scratch + this.#all.length * this.heap.machine.kernels.scratchBytes();
      // The others may be waiting for a crashed thread, so they end with it.
      const thread = new Thread(this.heap.partsFor(scratch), (error) => void this.#close(error));
      this.#all.push(thread);
      this.#idle.push(thread);
    }
  }

  /** Calls `work` when its threads and memory are free. It must await every job it runs. */
  async withLease<Name extends string, Result>(
    request: Request<Name>,
    work: (lease: Lease<Name>) => Promise<Result>,
  ): Promise<Result> {
    const { signal } = request;
    const { threads, block } = await this.#take(request);
    const stopWord = this.heap.machine.i32(block.at.stop, 1).fill(0);
    const stop = (): void => void Atomics.store(stopWord, 0, 1);
    signal?.addEventListener('abort', stop);

    const run: Lease<Name>['run'] = async (thread, job, input, onReport) => {
      let failure: { error: unknown } | undefined;
      await threads[thread]!.run(job, input, (report) => {
        try {
          if (!failure && !signal?.aborted) onReport?.(report);
        } catch (error) {
          failure = { error };
          stop();
        }
      });
      if (failure) throw failure.error;
    };

    try {
      signal?.throwIfAborted();
      const result = await work({ at: block.at, run });
      signal?.throwIfAborted();
      return result;
    } finally {
      signal?.removeEventListener('abort', stop);
      block[Symbol.dispose]();
      this.#idle.push(...threads);
      this.#advance();
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#close(new MedallionError('cancelled', 'Cancelled.'));
  }

  #take<Name extends string>({ threads, sizes, signal }: Request<Name>) {
    const allSizes = { ...sizes, stop: 4 };
    const grant = () => {
      signal?.throwIfAborted();
      if (this.#closed) throw this.#closed;
      const block = this.heap.allocate<Name | 'stop'>(allSizes);
      this.warmUp(threads);
      return { block, threads: this.#idle.splice(0, threads) };
    };
    return new Promise<ReturnType<typeof grant>>((resolve) => {
      const tryToStart = (): boolean => {
        const busy = this.#all.length - this.#idle.length;
        // With nothing running, waiting frees no memory, and the heap's error is the answer.
        const ready = busy === 0 || (busy + threads <= this.size && this.heap.fits(allSizes));
        if (!ready && !signal?.aborted && !this.#closed) return false;
        signal?.removeEventListener('abort', leave);
        resolve(new Promise((settle) => settle(grant())));
        return true;
      };
      const leave = (): void => {
        this.#queue.splice(this.#queue.indexOf(tryToStart), 1);
        tryToStart();
        this.#advance();
      };
      signal?.addEventListener('abort', leave);
      this.#queue.push(tryToStart);
      this.#advance();
    });
  }

  #advance(): void {
    while (this.#queue[0]?.()) this.#queue.shift();
  }

  async #close(reason: Error): Promise<void> {
    this.#closed ??= reason;
    this.#advance();
    await Promise.all(this.#all.map((thread) => thread.end(reason)));
  }
}

/** Like `Promise.all`, but nothing is still running when it fails. */
export async function allEnded<T>(work: Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}
