// Chooses a feature's bins as LightGBM does, so that the same settings grow the same trees.

export interface Binning {
  maxBins: number;
  minRowsPerBin: number;
}

/** LightGBM takes anything nearer to zero than this for zero. */
const ZERO = Math.fround(1e-35);

/** More would slow every split, for categories too rare to be split on. */
const MOST_CATEGORY_BINS = 16_383;

/** The upper bound of each bin but the last. Zero has a bin of its own. */
export function numericEdges(
  sorted: Float64Array,
  anyMissing: boolean,
  binning: Binning,
): number[] {
  const bins = Math.max(2, binning.maxBins - Number(anyMissing));
  const negative = sorted.subarray(0, countAtMost(sorted, -ZERO));
  const positive = sorted.subarray(countAtMost(sorted, ZERO));
  let edges: number[] = [];
  if (negative.length > 0) {
    const share = negative.length / (negative.length + positive.length);
    const negativeBins = Math.max(1, Math.floor(share * (bins - 1)));
    edges = [...evenEdges(negative, negativeBins, binning.minRowsPerBin), -ZERO];
  }
  const positiveBins = bins - 1 - edges.length;
  if (positive.length === 0 || positiveBins < 1) return edges;
  return [...edges, ZERO, ...evenEdges(positive, positiveBins, binning.minRowsPerBin)];
}

/** How many of the commonest categories get a bin. The others count as missing. */
export function binnedCategories(sortedCodes: Float64Array, { minRowsPerBin }: Binning): number {
  const codes = sortedCodes.subarray(0, countAtMost(sortedCodes, MOST_CATEGORY_BINS - 1));
  for (let i = codes.length - 1; i >= 0; i--) {
    if (codes[i]! <= 1 || codes[i] === codes[i - minRowsPerBin + 1]) return codes[i]! + 1;
  }
  return 0;
}

export function countAtMost(sorted: ArrayLike<number>, limit: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Bins of about equal weight, where a value that would fill a bin gets one to itself. */
function evenEdges(sorted: Float64Array, maxBins: number, minRows: number): number[] {
  const counts = countRuns(sorted);
  const few = counts.length <= maxBins;
  const bins = few ? maxBins : Math.max(1, Math.min(maxBins, Math.floor(sorted.length / minRows)));
  const heavy = few ? Infinity : sorted.length / bins;
  let binsLeft = bins;
  let rowsLeft = sorted.length;
  for (let i = 0; i < counts.length; i++) {
    if (counts[i]! < heavy) continue;
    binsLeft--;
    rowsLeft -= counts[i]!;
  }

  const edges: number[] = [];
  let wanted = few ? minRows : rowsLeft / binsLeft;
  for (let i = 0, end = 0, inBin = 0; i < counts.length - 1 && edges.length < bins - 1; i++) {
    const count = counts[i]!;
    end += count;
    inBin += count;
    if (count < heavy) rowsLeft -= count;
    const beforeHeavy = counts[i + 1]! >= heavy && inBin >= wanted / 2;
    if (count < heavy && inBin < wanted && !beforeHeavy) continue;
    edges.push(between(sorted[end - 1]!, sorted[end]!));
    inBin = 0;
    if (!few && count < heavy) wanted = rowsLeft / --binsLeft;
  }
  // Infinity shares a bin with the largest finite number, since an edge must survive JSON.
  return edges.filter((edge) => Math.abs(edge) < Number.MAX_VALUE);
}

/** How many times each distinct value occurs. */
function countRuns(sorted: Float64Array): Uint32Array {
  const counts = new Uint32Array(sorted.length);
  let run = -1;
  for (let i = 0, previous = NaN; i < sorted.length; previous = sorted[i++]!) {
    if (sorted[i] !== previous) run++;
    counts[run]!++;
  }
  return counts.subarray(0, run + 1);
}

function between(low: number, high: number): number {
  const middle = Math.max(low, -Number.MAX_VALUE) / 2 + Math.min(high, Number.MAX_VALUE) / 2;
  // A new value exactly halfway belongs below, even if rounding has put the middle a little low.
  const exact = Math.fround(middle) === middle;
  const edge = exact ? middle : middle + Math.abs(middle) * 0.75 * Number.EPSILON;
  return edge < high ? edge : low;
}
