import { add, get, set } from './arrays';

let state: u64 = 0;

/** Every tree has a stream of its own, so it does not matter which thread grows it. */
export function seedRandom(seed: u32, stream: u32): void {
  state = ((<u64>seed) << 32) | stream;
  state = nextBits();
}

/** SplitMix64. */
function nextBits(): u64 {
  state += ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
  let bits = state;
  bits = (bits ^ (bits >> 30)) * (((<u64>0xbf58476d) << 32) | 0x1ce4e5b9);
  bits = (bits ^ (bits >> 27)) * (((<u64>0x94d049bb) << 32) | 0x133111eb);
  return bits ^ (bits >> 31);
}

export function randomBelow(limit: u32): u32 {
  return <u32>(((nextBits() >> 32) * limit) >> 32);
}

/** Parts `rows`, in order, into exactly `size` random ones and the others. */
export function drawRows(rows: usize, count: u32, size: u32, drawn: usize, others: usize): void {
  let taken: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const row = get<u32>(rows, i);
    set<u32>(drawn, taken, row);
    set<u32>(others, i - taken, row);
    taken += <u32>(randomBelow(count - i) < size - taken);
  }
}

/** Draws with replacement, and counts each row's draws in `weights`. */
export function bootstrap(rows: usize, count: u32, draws: u32, weights: usize): void {
  for (let i: u32 = 0; i < count; i++) set<f32>(weights, get<u32>(rows, i), 0);
  for (let i: u32 = 0; i < draws; i++) add<f32>(weights, get<u32>(rows, randomBelow(count)), 1);
}

/** The same, but a row's chance is in proportion to the weight it comes in with. */
export function weightedBootstrap(
  rows: usize,
  count: u32,
  draws: u32,
  weights: usize,
  runningTotals: usize,
): void {
  let total: f64 = 0;
  for (let i: u32 = 0; i < count; i++) {
    total += get<f32>(weights, get<u32>(rows, i));
    set<f64>(runningTotals, i, total);
    set<f32>(weights, get<u32>(rows, i), 0);
  }
  for (let i: u32 = 0; i < draws; i++) {
    const point = (<f64>(nextBits() >> 11) / <f64>((<u64>1) << 53)) * total;
    let index: u32 = 0;
    for (let range = count; range > 1; range -= range >> 1) {
      index += (range >> 1) * <u32>(get<f64>(runningTotals, index + (range >> 1) - 1) <= point);
    }
    add<f32>(weights, get<u32>(rows, index), 1);
  }
}
