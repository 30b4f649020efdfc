// A split lists few categories, so only the first few of their order are ever needed.

import { get, set } from './arrays';
import { MOST_LISTED, Split } from './records';
import { rankedBins, rankedKeys } from './scratch';

/** Offers a bin to the list of the `ranked` smallest keys so far. Returns the list's new length. */
export function rank(ranked: u32, bin: u32, key: f64): u32 {
  if (ranked == MOST_LISTED && key >= get<f64>(rankedKeys, ranked - 1)) return ranked;
  const length = min(ranked + 1, MOST_LISTED);
  let place = length - 1;
  for (; place > 0 && get<f64>(rankedKeys, place - 1) > key; place--) {
    set<f64>(rankedKeys, place, get<f64>(rankedKeys, place - 1));
    set<u16>(rankedBins, place, get<u16>(rankedBins, place - 1));
  }
  set<f64>(rankedKeys, place, key);
  set<u16>(rankedBins, place, <u16>bin);
  return length;
}

export function rankedBin(place: u32): u32 {
  return get<u16>(rankedBins, place);
}

/** Makes `split` send the first `count` ranked categories left. */
export function listRanked(split: Split, count: u32): void {
  split.bin = count;
  split.missingLeft = 0;
  for (let i: u32 = 0; i < count; i++) set<u16>(split.listed, i, get<u16>(rankedBins, i));
}

export function listOne(split: Split, bin: u32): void {
  split.bin = 1;
  split.missingLeft = 0;
  set<u16>(split.listed, 0, <u16>bin);
}
