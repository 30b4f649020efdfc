/** Values at evenly spaced ranks, without repeats. Missing values take no part. */
export function quantileEdges(values: Float64Array, parts: number): number[] {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  if (sorted.length === 0) return [];
  const at = (part: number): number => sorted[Math.floor(((part + 1) * sorted.length) / parts)]!;
  return [...new Set(Array.from({ length: parts - 1 }, (_, part) => at(part)))];
}

/** How many of the ascending edges lie below the value. */
export function edgesBelow(edges: number[], value: number): number {
  let [low, high] = [0, edges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (edges[middle]! < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The indices of the values, by the whole number that `groupOf` gives each. */
export function groupRows(
  values: Float64Array,
  groupOf: (value: number) => number,
): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  values.forEach((value, row) => {
    const group = groupOf(value);
    const rows = groups.get(group);
    if (rows) rows.push(row);
    else groups.set(group, [row]);
  });
  return groups;
}
