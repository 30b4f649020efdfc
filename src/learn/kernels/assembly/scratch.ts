// Each thread has its own instance of this module, so a module's variables belong to one thread.

import { MOST_LISTED } from './records';

/** How many rows go down a tree together. */
export const PREDICTION_BLOCK: u32 = 8192;
/** How many rows are added to a histogram together. */
export const HISTOGRAM_BLOCK: u32 = 2048;

const MOST_BINS: usize = 65536;
/** Histograms need the most: a gradient, a hessian and 64 bytes of bins a row, and a little more. */
const BUFFER_BYTES: usize = HISTOGRAM_BLOCK * 80 + 4096;

/** A byte per bin, all zero between uses. */
export let binFlags: usize = 0;
export let rankedKeys: usize = 0;
export let rankedBins: usize = 0;
/** Holds nothing from one kernel call to the next. */
export let buffer: usize = 0;

export function scratchBytes(): usize {
  return MOST_BINS + BUFFER_BYTES + MOST_LISTED * 10;
}

export function useScratch(address: usize): void {
  binFlags = address;
  buffer = binFlags + MOST_BINS;
  rankedKeys = buffer + BUFFER_BYTES;
  rankedBins = rankedKeys + MOST_LISTED * 8;
  memory.fill(binFlags, 0, MOST_BINS);
}
