import { readFile } from 'node:fs/promises';
import { MedallionError } from '../../core/errors.ts';
import { installedPath } from '../../core/installation.ts';
import { formatBytes, MB, overLimit, reservableMemory } from '../../core/memory.ts';
import { type Address, Machine, type MachineParts } from './kernels.ts';

export const KERNELS_FILE = installedPath('dist', 'kernels.wasm');

const PAGE_BYTES = 2 ** 16;
/** WebAssembly's 32-bit addresses end at 4 GB. */
export const MOST_PAGES = 2 ** 16;
/** The last page stays free, so that the end of an array never wraps round to 0. */
const ADDRESSABLE_BYTES = (MOST_PAGES - 1) * PAGE_BYTES;
/** Enough to predict, however much of the memory limit is reserved. */
const MIN_BYTES = 100 * MB;
/** The first page holds the kernels' constants, and the others the calling thread's scratch. */
export const RESERVED_PAGES = 5;
/** Whole cache lines, so that threads working on different arrays never share one. */
const ALIGNMENT = 64;

/** The bytes wanted for each of several arrays. */
export type Sizes<Name extends string> = Record<Name, number>;

/** Arrays allocated together. They hold whatever the memory held before. */
export interface Block<Name extends string> extends Disposable {
  at: Record<Name, Address>;
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** The garbage collector is in no hurry to free a memory, so the next heap takes the last one over. */
let released: WeakRef<WebAssembly.Memory> | undefined;

/** A shared memory and its allocator. Only the thread that opens it allocates. */
export class Heap {
  readonly machine: Machine;
  /** The most bytes this heap can hold. */
  readonly limit: number;
  readonly #parts: MachineParts;
  /** In order of address. */
  readonly #taken = [{ start: 0, end: RESERVED_PAGES * PAGE_BYTES }];

  static async open(): Promise<Heap> {
    compiled ??= readFile(KERNELS_FILE).then((bytes) => WebAssembly.compile(bytes));
    return new Heap(await compiled);
  }

  private constructor(module: WebAssembly.Module) {
    const limits = { initial: RESERVED_PAGES, maximum: MOST_PAGES, shared: true } as const;
    const memory = released?.deref() ?? new WebAssembly.Memory(limits);
    released = undefined;
    this.#parts = { module, memory, scratch: PAGE_BYTES };
    this.machine = new Machine(this.#parts);
    this.machine.kernels.writeLaneOrders();
    this.limit = Math.min(ADDRESSABLE_BYTES, Math.max(MIN_BYTES, reservableMemory()));
  }

  /** What another thread needs to share this memory. */
  partsFor(scratch: Address): MachineParts {
    return { ...this.#parts, scratch };
  }

  /** Gives the memory away. No thread may use it afterwards. */
  release(): void {
    // With nothing taken there is no range to allocate after, so a released heap is always full.
    if (this.#taken.splice(0).length > 0) released = new WeakRef(this.#parts.memory);
  }

  fits(sizes: Sizes<string>): boolean {
    return this.#findRoom(totalBytes(sizes)) !== undefined;
  }

  allocate<Name extends string>(sizes: Sizes<Name>): Block<Name> {
    const bytes = totalBytes(sizes);
    const index = this.#findRoom(bytes);
    if (index === undefined) {
      const taken = this.#taken.reduce((sum, { start, end }) => sum + end - start, 0);
      throw tooLarge(taken + bytes, this.limit);
    }
    let next = this.#taken[index]!.end;
    const range = { start: next, end: next + bytes };
    this.#growTo(range.end);
    this.#taken.splice(index + 1, 0, range);

    const at = {} as Record<Name, Address>;
    for (const name of Object.keys(sizes) as Name[]) {
      at[name] = next;
      next += padded(sizes[name]);
    }
    return { at, [Symbol.dispose]: () => void this.#taken.splice(this.#taken.indexOf(range), 1) };
  }

  /** The index of the first range with that much room after it. */
  #findRoom(bytes: number): number | undefined {
    const index = this.#taken.findIndex(
      ({ end }, i) => end + bytes <= (this.#taken[i + 1]?.start ?? this.limit),
    );
    return index < 0 ? undefined : index;
  }

  #growTo(end: Address): void {
    const { memory } = this.#parts;
    const size = memory.buffer.byteLength;
    if (end <= size) return;
    try {
      memory.grow(Math.ceil((end - size) / PAGE_BYTES));
    } catch {
      throw tooLarge(end, size);
    }
  }
}

/** There is always some slack, because the kernels' loops may go a few items past their last. */
const padded = (bytes: number): number => Math.ceil((bytes + ALIGNMENT) / ALIGNMENT) * ALIGNMENT;

function totalBytes(sizes: Sizes<string>): number {
  return Object.values(sizes).reduce((sum, bytes) => sum + padded(bytes), 0);
}

export function tooLarge(needed: number, available: number): MedallionError {
  const cause = `The data is too large for memory: the trees need about ${formatBytes(needed)}`;
  const advice = 'pick fewer rows with "where" or fewer columns with "features"';
  return new MedallionError(
    'data',
    needed > ADDRESSABLE_BYTES
      ? `${cause} and can never use more than ${formatBytes(ADDRESSABLE_BYTES)}, so ${advice}.`
      : `${cause} where ${formatBytes(available)} is left, ${overLimit(advice)}`,
  );
}
