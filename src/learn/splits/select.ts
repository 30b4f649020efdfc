import { seededRandom } from '../../core/random.ts';

/** What would be at index `rank` if the values were sorted (Hoare's selection). Reorders them. */
export function valueAtRank(values: Float64Array, rank: number): number {
  const random = seededRandom(rank);
  let low = 0;
  let high = values.length - 1;
  while (low < high) {
    const pivot = values[low + Math.floor(random() * (high - low + 1))]!;
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left]! < pivot) left++;
      while (values[right]! > pivot) right--;
      if (left > right) break;
      const moved = values[left]!;
      values[left++] = values[right]!;
      values[right--] = moved;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return values[rank]!;
}
