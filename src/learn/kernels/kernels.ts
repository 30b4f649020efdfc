import type { SharedKernel } from './shared-kernels.ts';

/** A byte offset into the shared memory. */
export type Address = number;

/** The exports of assembly/kernels.ts, where each is described. */
export interface Kernels extends Record<SharedKernel, (...args: number[]) => void> {
  writeLaneOrders(): void;
  scratchBytes(): number;
  useScratch(scratch: Address): void;
  sortPresent(values: Address, count: number, spare: Address): number;
  binValues(columns: Address, feature: number, values: Address, count: number, row: number): void;
  histogramBytes(bins: number): number;
  chooseSplit(candidates: Address, count: number, chosen: Address): number;
  joinShares(tasks: number, rows: Address, count: number, spare: Address, lefts: Address): number;
  seedRandom(seed: number, stream: number): void;
  randomBelow(limit: number): number;
  drawRows(rows: Address, count: number, size: number, drawn: Address, others: Address): void;
  resetScores(rows: Address, count: number, scores: Address, outputs: number, base: Address): void;
  toProbabilities(rows: Address, count: number, scores: Address, outputs: number): void;
  forestHistogramBytes(bins: number, classes: number): number;
  forestLeavesBytes(maxLeaves: number): number;
  startForest(forest: Address): void;
  growTree(forest: Address, tree: number): number;
}

/** What a thread needs to run the kernels on the shared memory. */
export interface MachineParts {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  scratch: Address;
}

/** One thread's instance of the kernels, and its views of the memory that all threads share. */
export class Machine {
  readonly kernels: Kernels;
  readonly #memory: WebAssembly.Memory;

  constructor({ module, memory, scratch }: MachineParts) {
    this.#memory = memory;
    const { exports } = new WebAssembly.Instance(module, { env: { memory } });
    this.kernels = exports as Kernels;
    this.kernels.useScratch(scratch);
  }

  /** Makes this thread see the memory that another one has added. */
  refresh(): void {
    this.#memory.grow(0);
  }

  u8(address: Address, length: number): Uint8Array {
    return new Uint8Array(this.#memory.buffer, address, length);
  }

  i32(address: Address, length: number): Int32Array {
    return new Int32Array(this.#memory.buffer, address, length);
  }

  u32(address: Address, length: number): Uint32Array {
    return new Uint32Array(this.#memory.buffer, address, length);
  }

  f64(address: Address, length: number): Float64Array {
    return new Float64Array(this.#memory.buffer, address, length);
  }
}
