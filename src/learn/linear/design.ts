import { setImmediate } from 'node:timers/promises';
import type { RowBatch, RowSource } from '../data.ts';
import { listedRows, pick } from '../row-batches.ts';
import type { FeatureLayout, Layout } from './layout.ts';

/** Some rows of the design matrix, with each one-hot group held as one column of positions. */
export interface Block {
  /** A column of ones, then the standardised numbers. Column `i` belongs to position `i`. */
  dense: Float64Array[];
  /** The position of the indicator that is on in each row, or -1. */
  indicators: Int32Array[];
  targets: Float64Array;
}

export interface Design {
  rows: number;
  /** False when every pass reads the source again. */
  inMemory: boolean;
  pass(visit: (block: Block) => void): Promise<void>;
}

export const MOST_CELLS_KEPT = 32_000_000;
/** How long a pass may hold the event loop, in milliseconds. */
const LONGEST_TURN = 20;

function standardised(column: Float64Array, rows: number, layout: FeatureLayout): Float64Array {
  const { center, scale } = layout;
  const values = new Float64Array(rows);
  for (let row = 0; row < rows; row++) values[row] = (column[row]! - center) / scale || 0;
  return values;
}

function positions(column: Float64Array, rows: number, layout: FeatureLayout): Int32Array {
  const { missing, levels } = layout;
  const on = new Int32Array(rows).fill(-1);
  for (let row = 0; row < rows; row++) {
    if (Number.isNaN(column[row])) on[row] = missing;
    else if (levels.length > 0) on[row] = levels[column[row]!]!;
  }
  return on;
}

function toBlock({ rows, columns }: RowBatch, layout: Layout, targets: Float64Array): Block {
  const block: Block = { dense: [new Float64Array(rows).fill(1)], indicators: [], targets };
  layout.features.forEach((feature, index) => {
    const column = columns[index]!;
    if (feature.slope >= 0) block.dense.push(standardised(column, rows, feature));
    if (feature.missing >= 0 || feature.levels.length > 0) {
      block.indicators.push(positions(column, rows, feature));
    }
  });
  return block;
}

export function designOf(
  source: RowSource,
  layout: Layout,
  { rows, targets, signal }: { rows: Uint32Array; targets: Float64Array; signal?: AbortSignal },
): Design {
  const inMemory = rows.length * source.features.length <= MOST_CELLS_KEPT;
  let kept: Block[] | undefined;
  let turnEnds = 0;

  async function* read(): AsyncGenerator<Block> {
    const blocks: Block[] = [];
    for await (const batch of listedRows(source, rows)) {
      const listed = rows.subarray(batch.first, batch.first + batch.rows);
      const block = toBlock(batch, layout, pick(targets, listed));
      if (inMemory) blocks.push(block);
      yield block;
    }
    if (inMemory) kept = blocks;
  }

  async function pass(visit: (block: Block) => void): Promise<void> {
    for await (const block of kept ?? read()) {
      signal?.throwIfAborted();
      visit(block);
      if (performance.now() < turnEnds) continue;
      await setImmediate();
      turnEnds = performance.now() + LONGEST_TURN;
    }
  }

  return { rows: rows.length, inMemory, pass };
}
