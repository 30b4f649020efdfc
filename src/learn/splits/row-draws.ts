/**
 * A row's draw is a number in [0, 1) that depends only on its values and a seed. Stored models find
 * their test rows again through it, so this arithmetic is part of the stored format.
 */
import type { RowBatch } from '../data.ts';

function scramble(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return twice ^ (twice >>> 15);
}

function toDraw(a: number, b: number): number {
  const high = scramble(a ^ scramble(b));
  const low = scramble(b + high);
  return ((high >>> 0) + (low >>> 11) / 2 ** 21) / 2 ** 32;
}

/** The high word of every NaN is read as this, since platforms differ in its bits. */
const MISSING = 0x7ff80000;

function absorb(column: Float64Array, a: Int32Array, b: Int32Array): void {
  const words = new Int32Array(column.buffer, column.byteOffset, 2 * a.length);
  for (let row = 0; row < a.length; row++) {
    const value = column[row]!;
    const missing = Number.isNaN(value);
    const high = missing ? MISSING : words[2 * row + 1]!;
    const x = Math.imul(a[row]! ^ (missing ? 0 : words[2 * row]!), 0x9e3779b1);
    // The sign of a zero is no part of its value.
    const y = Math.imul(b[row]! ^ (value === 0 ? 0 : high), 0x85ebca6b);
    const mixed = ((x ^ (x >>> 15)) + (y ^ (y >>> 16))) | 0;
    a[row] = mixed;
    b[row] = Math.imul(mixed, 0xc2b2ae35) + (y ^ (y >>> 13));
  }
}

export function drawRows(batch: RowBatch, seed: number, draws: Float64Array): void {
  const a = new Int32Array(batch.rows).fill(scramble(seed ^ 0x243f6a88));
  const b = new Int32Array(batch.rows).fill(scramble(seed ^ 0x13198a2e));
  for (const column of batch.columns) absorb(column, a, b);
  for (let row = 0; row < batch.rows; row++) draws[row] = toDraw(a[row]!, b[row]!);
}

const FREE = -1;

/**
 * Gives the second and later copies of a row draws of their own, and says whether there were any.
 * Otherwise a table of few distinct rows would be split by kind of row.
 */
export function separateCopies(draws: Float64Array): boolean {
  // Draws are uniform, so they index an open-addressed table as they stand.
  const seen = new Float64Array(Math.ceil(draws.length * 1.4) + 1).fill(FREE);
  let copies: Uint32Array | undefined;
  for (let row = 0; row < draws.length; row++) {
    const draw = draws[row]!;
    let slot = Math.min(Math.floor(draw * seen.length), seen.length - 1);
    while (seen[slot] !== FREE && seen[slot] !== draw) if (++slot === seen.length) slot = 0;
    if (seen[slot] === FREE) {
      seen[slot] = draw;
      continue;
    }
    copies ??= new Uint32Array(seen.length);
    const copy = ++copies[slot]!;
    const high = Math.floor(draw * 2 ** 32);
    draws[row] = toDraw(high ^ scramble(copy), (draw * 2 ** 32 - high) * 2 ** 21);
  }
  return copies !== undefined;
}
