const FEWEST_FOR_RADIX = 2048;
const LONGEST_INSERTION = 16;
const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;

/** Each number is two of these, and the second holds its sign, its exponent and 20 more bits. */
const wordsOf = ({ buffer, byteOffset, length }: Float64Array): Int32Array =>
  new Int32Array(buffer, byteOffset, 2 * length);

/** With their bits flipped, negative numbers come in the order of their values too. */
const digitOf = (word: number, shift: number): number =>
  ((word ^ ((word >> 31) | 0x8000_0000)) >>> shift) & (DIGITS - 1);

/**
 * Sorts numbers, none of them NaN, several times faster than the built-in sort: by radix on their
 * leading 32 bits, and then among those that share these. `values` is used up.
 */
export function sortNumbers(values: Float64Array): Float64Array {
  if (values.length < FEWEST_FOR_RADIX) return values.sort();
  const sorted = new Float64Array(values.length);
  const [low, middle, high] = countDigits(wordsOf(values));
  deal(values, sorted, low, 0);
  deal(sorted, values, middle, DIGIT_BITS);
  deal(values, sorted, high, 2 * DIGIT_BITS);
  sortNearTies(sorted);
  return sorted;
}

function countDigits(words: Int32Array): [Int32Array, Int32Array, Int32Array] {
  const low = new Int32Array(DIGITS);
  const middle = new Int32Array(DIGITS);
  const high = new Int32Array(DIGITS);
  for (let i = 1; i < words.length; i += 2) {
    const word = words[i]!;
    low[digitOf(word, 0)]!++;
    middle[digitOf(word, DIGIT_BITS)]!++;
    high[digitOf(word, 2 * DIGIT_BITS)]!++;
  }
  return [low, middle, high];
}

function deal(from: Float64Array, to: Float64Array, counts: Int32Array, shift: number): void {
  const words = wordsOf(from);
  const next = new Int32Array(DIGITS);
  for (let digit = 1; digit < DIGITS; digit++) next[digit] = next[digit - 1]! + counts[digit - 1]!;
  for (let i = 0; i < from.length; i++) to[next[digitOf(words[2 * i + 1]!, shift)]!++] = from[i]!;
}

function sortNearTies(values: Float64Array): void {
  const words = wordsOf(values);
  for (let at = 1; at < values.length; at++) {
    if (values[at - 1]! <= values[at]!) continue;
    const leading = words[2 * at + 1];
    let start = at;
    while (start > 0 && words[2 * start - 1] === leading) start--;
    while (at + 1 < values.length && words[2 * at + 3] === leading) at++;
    sortRange(values, start, at + 1);
  }
}

function sortRange(values: Float64Array, start: number, end: number): void {
  if (end - start > LONGEST_INSERTION) {
    values.subarray(start, end).sort();
    return;
  }
  for (let next = start + 1; next < end; next++) {
    const value = values[next]!;
    let at = next;
    for (; at > start && values[at - 1]! > value; at--) values[at] = values[at - 1]!;
    values[at] = value;
  }
}
