import pLimit from 'p-limit';
import type { ByteRange } from './bucket.ts';

/** Large files travel in parts, so that a failure costs one part and no file sits in memory. */
export const PART_BYTES = 8 * 2 ** 20;

/** Bounds the parts that are in memory at once, however many files are on their way. */
export const inTurn = pLimit(8);

export function partsOf(bytes: number, partBytes: number): ByteRange[] {
  return Array.from({ length: Math.ceil(bytes / partBytes) }, (_, index) => ({
    start: index * partBytes,
    end: Math.min(bytes, (index + 1) * partBytes),
  }));
}
