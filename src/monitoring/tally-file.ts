/**
 * A tally as bytes: four little-endian doubles (the CRC-32 of all that follows it, the kind, the
 * number of values, and the missing rows), the values as doubles, and then the rest in gzip. For
 * numbers the rest is each value's rows as doubles, which are mostly 1 and so shrink to nothing.
 * For categories it is JSON.
 */
import { crc32, gunzipSync, gzipSync } from 'node:zlib';
import type { Tally } from './aggregates.ts';

const [NUMBERS, CATEGORIES] = [0, 1];
const HEADER_BYTES = 32;
const FASTEST = { level: 1 };

const bytesOf = ({ buffer, byteOffset, byteLength }: Float64Array): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

function doublesOf(bytes: Uint8Array): Float64Array {
  const { buffer, byteOffset, length } = bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
  return new Float64Array(buffer, byteOffset, length / 8);
}

export function encodeTally(tally: Tally): Uint8Array[] {
  const parts = partsOf(tally).filter(({ length }) => length > 0);
  const checksum = parts.reduce((sum, part) => crc32(part, sum), 0);
  return [bytesOf(Float64Array.of(checksum)), ...parts];
}

function partsOf(tally: Tally): Uint8Array[] {
  if (tally instanceof Map) {
    const header = Float64Array.of(CATEGORIES, 0, 0);
    return [bytesOf(header), gzipSync(JSON.stringify([...tally]), FASTEST)];
  }
  const { values, upTo, missing } = tally;
  const rows = upTo.slice();
  for (let at = 1; at < rows.length; at++) rows[at]! -= upTo[at - 1]!;
  const header = Float64Array.of(NUMBERS, values.length, missing);
  return [bytesOf(header), bytesOf(values), gzipSync(bytesOf(rows), FASTEST)];
}

/** Undefined where the bytes are no whole tally. */
export function decodeTally(bytes: Uint8Array): Tally | undefined {
  try {
    const [checksum, kind, count = NaN, missing = NaN] = doublesOf(bytes.subarray(0, HEADER_BYTES));
    if (checksum !== crc32(bytes.subarray(8))) return undefined;
    const end = HEADER_BYTES + 8 * count;
    const values = doublesOf(bytes.subarray(HEADER_BYTES, end));
    // With room for it all, nothing is copied.
    const rest = gunzipSync(bytes.subarray(end), { chunkSize: values.byteLength + 2 ** 14 });
    if (kind === CATEGORIES) return new Map(JSON.parse(rest.toString()) as [string, number][]);

    const upTo = doublesOf(rest);
    for (let at = 1; at < upTo.length; at++) upTo[at]! += upTo[at - 1]!;
    return upTo.length === count ? { values, upTo, missing } : undefined;
  } catch {
    return undefined;
  }
}
