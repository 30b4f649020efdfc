import { seededRandom } from '../../core/random.ts';

/** Enough that the standard error is itself known to about 5%. */
const MAX_BLOCKS = 200;
const SEED = 95;

/** The rows, dealt into blocks that are independent of each other: no group is in two. */
export interface Blocks {
  count: number;
  ofRow: Uint8Array;
  /** False if every row is independent of every other. */
  grouped: boolean;
}

/** Dealt at random, because a pattern in the order of the rows could line up with the blocks. */
export function dealBlocks(rows: number, groups?: Float64Array): Blocks {
  const random = seededRandom(SEED);
  let dealt = 0;
  const deal = (): number => (dealt++ < MAX_BLOCKS ? dealt - 1 : Math.floor(random() * MAX_BLOCKS));
  const ofGroup = new Map<number, number>();
  const ofRow = new Uint8Array(rows);
  for (let row = 0; row < rows; row++) {
    const known = groups && ofGroup.get(groups[row]!);
    ofRow[row] = known ?? deal();
    if (groups && known === undefined) ofGroup.set(groups[row]!, ofRow[row]!);
  }
  return { count: Math.min(dealt, MAX_BLOCKS), ofRow, grouped: dealt < rows };
}

/** For each block, a vector of sums over its rows. A statistic is a function of their total. */
export class BlockSums {
  readonly blocks: Blocks;
  readonly #width: number;
  readonly #sums: Float64Array;

  constructor(blocks: Blocks, width: number) {
    this.blocks = blocks;
    this.#width = width;
    this.#sums = new Float64Array(blocks.count * width);
  }

  add(row: number, position: number, value = 1): void {
    this.#sums[this.blocks.ofRow[row]! * this.#width + position]! += value;
  }

  /** Of all blocks, or of those that `includes` picks. */
  total(includes?: (block: number) => boolean): Float64Array {
    const [sums, width] = [this.#sums, this.#width];
    const total = new Float64Array(width);
    for (let block = 0; block < this.blocks.count; block++) {
      if (includes && !includes(block)) continue;
      for (let at = 0; at < width; at++) total[at]! += sums[block * width + at]!;
    }
    return total;
  }

  /** A statistic of each block alone. */
  each(statistic: (sums: Float64Array) => number): Float64Array {
    return Float64Array.from({ length: this.blocks.count }, (_, block) =>
      statistic(this.#sums.subarray(block * this.#width, (block + 1) * this.#width)),
    );
  }

  /** The jackknife: how much each block adds to a statistic. 0 if it is undefined without it. */
  influence(statistic: (sums: Float64Array) => number): Float64Array {
    const total = this.total();
    const whole = statistic(total);
    const rest = new Float64Array(this.#width);
    return this.each((own) => {
      for (let at = 0; at < own.length; at++) rest[at] = total[at]! - own[at]!;
      const change = whole - statistic(rest);
      return Number.isFinite(change) ? change : 0;
    });
  }
}
