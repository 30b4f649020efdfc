import { add, get, set } from './arrays';
import { buffer } from './scratch';

const DIGIT_BITS: u64 = 11;
const DIGITS: u32 = 1 << 11;
const SIGN: u64 = 1 << 63;

/** Radix-sorts doubles in place and drops the NaNs. Returns how many are left. */
export function sortPresent(values: usize, count: u32, spare: usize): u32 {
  let present: u32 = 0;
  let anyHave: u64 = 0;
  let allHave: u64 = ~0;
  for (let i: u32 = 0; i < count; i++) {
    const value = get<f64>(values, i);
    if (isNaN(value)) continue;
    // With these bits flipped, doubles sort as unsigned integers.
    const bits = reinterpret<i64>(value);
    const key = <u64>(bits ^ ((bits >> 63) | SIGN));
    set<u64>(values, present++, key);
    anyHave |= key;
    allHave &= key;
  }

  let from = values;
  for (let shift: u64 = 0; shift < 64; shift += DIGIT_BITS) {
    if (digit(anyHave ^ allHave, shift) == 0) continue;
    const to = from == values ? spare : values;
    sortByDigit(from, to, present, shift);
    from = to;
  }

  for (let i: u32 = 0; i < present; i++) {
    const key = get<i64>(from, i);
    set<i64>(values, i, key ^ ((~key >> 63) | SIGN));
  }
  return present;
}

function digit(key: u64, shift: u64): u32 {
  return (<u32>(key >> shift)) & (DIGITS - 1);
}

function sortByDigit(from: usize, to: usize, count: u32, shift: u64): void {
  const places = buffer;
  memory.fill(places, 0, DIGITS * 4);
  for (let i: u32 = 0; i < count; i++) add<u32>(places, digit(get<u64>(from, i), shift), 1);

  let place: u32 = 0;
  for (let i: u32 = 0; i < DIGITS; i++) {
    const keys = get<u32>(places, i);
    set<u32>(places, i, place);
    place += keys;
  }

  for (let i: u32 = 0; i < count; i++) {
    const key = get<u64>(from, i);
    const index = get<u32>(places, digit(key, shift));
    set<u32>(places, digit(key, shift), index + 1);
    set<u64>(to, index, key);
  }
}
