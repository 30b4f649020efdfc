/** The edges of a binary model's risk bands, which are kept beside it once they are found. */
import path from 'node:path';
import { readStored, writeStored } from './stored-file.ts';

const FORMAT = 2;
const BAND_COUNT = 5;

export interface BandEdges {
  /** The highest probability of each band but the last. */
  edges: number[];
  /** How many held-out scores they come from. Format 1 has none: it took the training rows'. */
  rows?: number;
}

const fileOf = (modelFolder: string): string => path.join(`${modelFolder}-bands`, 'bands.json');

export function readBandEdges(modelFolder: string): Promise<BandEdges | undefined> {
  const fix = 'Delete it, and the next scoring finds the bands again.';
  return readStored<BandEdges>(fileOf(modelFolder), FORMAT, fix);
}

/** Equal scores, which trees give, share a band. So the cut goes to whichever end of them is nearer. */
function cutNearest(sorted: Float64Array, rows: number): number {
  const score = sorted[Math.min(Math.floor(rows), sorted.length - 1)]!;
  const [start, end] = [sorted.indexOf(score), sorted.lastIndexOf(score) + 1];
  const below = start > 0 && rows - start <= end - rows ? start : end;
  return (sorted[below - 1]! + (sorted[below] ?? score)) / 2;
}

/** The quintiles of the probabilities of rows that the model did not learn from. */
export function cutBands(heldOut: Float64Array): BandEdges {
  const sorted = heldOut.toSorted();
  const edges = Array.from({ length: BAND_COUNT - 1 }, (_, index) =>
    cutNearest(sorted, (sorted.length * (index + 1)) / BAND_COUNT),
  );
  return { edges, rows: sorted.length };
}

export function writeBandEdges(modelFolder: string, bands: BandEdges): Promise<void> {
  return writeStored(fileOf(modelFolder), FORMAT, bands);
}
