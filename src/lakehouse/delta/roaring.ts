/** Decodes the portable Roaring format: https://github.com/RoaringBitmap/RoaringFormatSpec */

const BLOCK_ROWS = 2 ** 16;
export const BLOCK_BYTES = BLOCK_ROWS / 8;

const COOKIE_WITHOUT_RUNS = 12346;
const COOKIE_WITH_RUNS = 12347;
const LARGEST_ARRAY = 4096;
const FEWEST_BLOCKS_WITH_OFFSETS = 4;

/** One bit for each of 65,536 rows, lowest bit first. */
export interface RowBlock {
  firstRow: number;
  bits: Buffer;
}

/** Reads the 32-bit bitmap at `start`, whose values count from `base`. */
export function readRoaring(
  data: Buffer,
  start: number,
  base: number,
): { blocks: RowBlock[]; cardinality: number; end: number } {
  let at = start;
  const take = (bytes: number): Buffer => {
    if (at + bytes > data.length) throw new RangeError('the bitmap is cut short');
    return data.subarray(at, (at += bytes));
  };

  const cookie = take(4);
  const hasRuns = cookie.readUInt16LE() === COOKIE_WITH_RUNS;
  if (!hasRuns && cookie.readUInt32LE() !== COOKIE_WITHOUT_RUNS) {
    throw new RangeError('it is not a Roaring bitmap');
  }
  const count = hasRuns ? cookie.readUInt16LE(2) + 1 : take(4).readUInt32LE();
  const runFlags = hasRuns ? take(Math.ceil(count / 8)) : undefined;
  const headers = take(4 * count);
  if (!hasRuns || count >= FEWEST_BLOCKS_WITH_OFFSETS) take(4 * count);

  const blocks: RowBlock[] = [];
  let cardinality = 0;
  for (let index = 0; index < count; index++) {
    const size = headers.readUInt16LE(4 * index + 2) + 1;
    const isRuns = runFlags && (runFlags.readUInt8(index >> 3) >> (index & 7)) & 1;
    let bits: Buffer;
    if (isRuns) bits = bitsOfRuns(take(4 * take(2).readUInt16LE()));
    else if (size <= LARGEST_ARRAY) bits = bitsOfValues(take(2 * size));
    else bits = take(BLOCK_BYTES);
    blocks.push({ firstRow: base + headers.readUInt16LE(4 * index) * BLOCK_ROWS, bits });
    cardinality += size;
  }
  return { blocks, cardinality, end: at };
}

function bitsOfValues(values: Buffer): Buffer {
  const bits = Buffer.alloc(BLOCK_BYTES);
  for (let at = 0; at < values.length; at += 2) setBit(bits, values.readUInt16LE(at));
  return bits;
}

function bitsOfRuns(runs: Buffer): Buffer {
  const bits = Buffer.alloc(BLOCK_BYTES);
  for (let at = 0; at < runs.length; at += 4) {
    const first = runs.readUInt16LE(at);
    const last = first + runs.readUInt16LE(at + 2);
    for (let row = first; row <= last; row++) setBit(bits, row);
  }
  return bits;
}

function setBit(bits: Buffer, row: number): void {
  bits[row >> 3] = (bits[row >> 3] ?? 0) | (1 << (row & 7));
}
