import type { Kernels } from '../kernels/kernels.ts';
import {
  type Arguments,
  inOrder,
  SHARED_KERNELS,
  type SharedKernel,
} from '../kernels/shared-kernels.ts';

const KERNEL_NAMES = Object.keys(SHARED_KERNELS) as SharedKernel[];

// The words that the threads of a team signal through.
const UNCLAIMED = 0;
const UNFINISHED = 1;
const TASKS = 2;
const KERNEL = 3;
const ARGUMENT_COUNT = 4;
const SIGNAL_WORDS = 8;
const MOST_ARGUMENTS = 16;
const DISBANDED = -1;

/** The next step is usually microseconds away, and waking a sleeping thread takes far longer. */
const SPINS = 20_000;

export function teamBuffer(): SharedArrayBuffer {
  return new SharedArrayBuffer(4 * SIGNAL_WORDS + 8 * MOST_ARGUMENTS);
}

/** Threads that share each step of one job. One of them calls `run`, and the others `assist`. */
export class Team {
  readonly size: number;
  readonly #kernels: Kernels;
  readonly #signals: Int32Array;
  readonly #arguments: Float64Array;

  constructor(kernels: Kernels, buffer: SharedArrayBuffer, size: number) {
    this.size = size;
    this.#kernels = kernels;
    this.#signals = new Int32Array(buffer, 0, SIGNAL_WORDS);
    this.#arguments = new Float64Array(buffer, 4 * SIGNAL_WORDS);
  }

  /** One task per thread, or fewer where a task would have less than `least` work. */
  tasksFor(work: number, least: number): number {
    return Math.max(1, Math.min(this.size, Math.floor(work / least)));
  }

  /** Calls the kernel once for every task, and returns when all have finished. */
  run<Kernel extends SharedKernel>(kernel: Kernel, tasks: number, named: Arguments<Kernel>): void {
    const args = inOrder(kernel, named);
    if (tasks <= 1 || this.size === 1) {
      for (let task = 0; task < tasks; task++) this.#kernels[kernel](task, tasks, ...args);
      return;
    }
    const signals = this.#signals;
    this.#arguments.set(args);
    signals[ARGUMENT_COUNT] = args.length;
    signals[KERNEL] = KERNEL_NAMES.indexOf(kernel);
    signals[TASKS] = signals[UNFINISHED] = tasks;
    this.#announce(tasks);
    this.#work();
    for (let left; (left = Atomics.load(signals, UNFINISHED)) > 0;) {
      this.#waitWhile(UNFINISHED, left);
    }
  }

  /** Takes tasks until the team is disbanded. */
  assist(): void {
    while (Atomics.load(this.#signals, UNCLAIMED) !== DISBANDED) {
      this.#work();
      this.#waitWhile(UNCLAIMED, 0);
    }
  }

  disband(): void {
    this.#announce(DISBANDED);
  }

  #announce(unclaimed: number): void {
    Atomics.store(this.#signals, UNCLAIMED, unclaimed);
    Atomics.notify(this.#signals, UNCLAIMED);
  }

  #work(): void {
    const signals = this.#signals;
    for (let unclaimed; (unclaimed = Atomics.load(signals, UNCLAIMED)) > 0;) {
      if (Atomics.compareExchange(signals, UNCLAIMED, unclaimed, unclaimed - 1) !== unclaimed) {
        continue;
      }
      // The step cannot change while one of its tasks is held, so it is read only now.
      const tasks = signals[TASKS]!;
      const args = this.#arguments.subarray(0, signals[ARGUMENT_COUNT]);
      this.#kernels[KERNEL_NAMES[signals[KERNEL]!]!](tasks - unclaimed, tasks, ...args);
      if (Atomics.sub(signals, UNFINISHED, 1) === 1) Atomics.notify(signals, UNFINISHED);
    }
  }

  #waitWhile(word: number, value: number): void {
    for (let spin = 0; spin < SPINS; spin++) {
      if (Atomics.load(this.#signals, word) !== value) return;
    }
    Atomics.wait(this.#signals, word, value);
  }
}
