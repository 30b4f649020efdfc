// For each of the 16 ways that four rows can go left or right, the shuffle that groups them by side.

import { set } from './arrays';

// The compiler leaves the first kilobyte free. Its static data, above that, is written afresh
// whenever a thread starts.
export const LEFTS_FIRST: usize = 256;
export const RIGHTS_FIRST: usize = 512;

/** Called once for a heap, before any other thread shares it. */
export function writeLaneOrders(): void {
  for (let lefts: u32 = 0; lefts < 16; lefts++) {
    let front: u32 = 0;
    let back = popcnt(lefts);
    for (let lane: u32 = 0; lane < 4; lane++) {
      const place = (lefts >> lane) & 1 ? front++ : back++;
      const bytes = 0x03020100 + lane * 0x04040404;
      set<u32>(LEFTS_FIRST + lefts * 16, place, bytes);
      set<u32>(RIGHTS_FIRST + (15 - lefts) * 16, place, bytes);
    }
  }
}
