import type { Heap, Sizes } from '../kernels/heap.ts';
import type { Address } from '../kernels/kernels.ts';
import { COLUMN } from '../kernels/records.ts';

/** How one feature's values become bins. Bin 0 holds the missing ones. */
export type FeatureBins =
  | { kind: 'numeric'; edges: number[]; anyMissing?: boolean }
  | { kind: 'categorical'; categories: number };

/** Rows by rows suits histograms; column by column suits everything else. */
export type BinOrder = 'rows' | 'columns' | 'both';

/** Binned rows in shared memory, as the kernels see them. */
export interface BinTable {
  rows: number;
  /** The kernels' `Column` records. */
  columns: Address;
  /** The number of bins of each feature, with the one for missing values. */
  binCounts: number[];
  histogramBytes: number;
}

export const isWide = (binCount: number): boolean => binCount > 256;

/** The features in their order within a row: those of one byte, then those of two. */
export function rowOrder(binCounts: number[]): number[] {
  const wide = (feature: number): number => Number(isWide(binCounts[feature]!));
  return [...binCounts.keys()].sort((a, b) => wide(a) - wide(b));
}

function binCount(bins: FeatureBins): number {
  return bins.kind === 'numeric' ? bins.edges.length + 2 : bins.categories + 1;
}

const bytesOf = (count: number): number => (isWide(count) ? 2 : 1);

/** A short row is padded if that costs little, so that it never lies across two cache lines. */
export function rowBytes(bins: FeatureBins[]): number {
  const bytes = bins.reduce((sum, feature) => sum + bytesOf(binCount(feature)), 0);
  return [16, 32, 64].find((padded) => bytes <= padded && bytes >= 0.75 * padded) ?? bytes;
}

/** The search for a value's bin halves a range whose size is a power of two. */
function edgeSlots(bins: FeatureBins): number {
  return bins.kind === 'numeric' ? 2 ** (32 - Math.clz32(bins.edges.length)) : 0;
}

function binTableSizes(
  bins: FeatureBins[],
  rows: number,
  order: BinOrder,
): Sizes<'columns' | 'edges' | 'byRow' | 'byColumn'> {
  return {
    columns: bins.length * COLUMN.bytes,
    edges: 8 * bins.reduce((sum, feature) => sum + edgeSlots(feature), 0),
    byRow: order === 'columns' ? 0 : rows * rowBytes(bins),
    byColumn: order === 'rows' ? 0 : rows * rowBytes(bins),
  };
}

/** Makes room for `rows` binned rows, which lasts as long as the heap. */
export function createBinTable(
  heap: Heap,
  bins: FeatureBins[],
  rows: number,
  order: BinOrder,
): BinTable {
  const { machine } = heap;
  const { at } = heap.allocate(binTableSizes(bins, rows, order));
  const binCounts = bins.map(binCount);
  const stride = rowBytes(bins);
  let offset = 0;
  let edges = at.edges;
  let histogramOffset = 0;
  for (const feature of rowOrder(binCounts)) {
    const featureBins = bins[feature]!;
    const count = binCounts[feature]!;
    const byRow = { start: at.byRow + offset, stride };
    const byColumn = { start: at.byColumn + offset * rows, stride: bytesOf(count) };
    const rowMajor = order === 'columns' ? byColumn : byRow;
    COLUMN.write(machine, at.columns + feature * COLUMN.bytes, {
      feature,
      bins: count,
      categorical: Number(featureBins.kind === 'categorical'),
      anyMissing: Number(featureBins.kind === 'numeric' && featureBins.anyMissing === true),
      ...(order === 'rows' ? byRow : byColumn),
      rowMajorStart: rowMajor.start,
      rowMajorStride: rowMajor.stride,
      edges,
      histogramOffset,
    });
    if (featureBins.kind === 'numeric') {
      machine.f64(edges, edgeSlots(featureBins)).fill(Infinity).set(featureBins.edges);
    }
    offset += bytesOf(count);
    edges += 8 * edgeSlots(featureBins);
    histogramOffset += machine.kernels.histogramBytes(count);
  }
  return { rows, columns: at.columns, binCounts, histogramBytes: histogramOffset };
}
