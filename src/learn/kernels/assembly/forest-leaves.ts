// The leaves of a growing tree, and a heap of those that can still be split.

import { get, set } from './arrays';
import { SPLIT_BYTES, Split } from './records';

const LEAF_BYTES: usize = 32 + SPLIT_BYTES;

@unmanaged
export class Leaf {
  priority: f64;
  rows: usize;
  count: u32;
  depth: u32;
  /** The address of the field by which its parent points at it, or 0 for the root. */
  link: usize;

  get bestSplit(): Split {
    return changetype<Split>(changetype<usize>(this) + 32);
  }
}

let leaves: usize = 0;
let heap: usize = 0;
export let waiting: u32 = 0;

export function forestLeavesBytes(maxLeaves: u32): f64 {
  return <f64>maxLeaves * <f64>(LEAF_BYTES + 4);
}

export function resetLeaves(at: usize, maxLeaves: u32): void {
  leaves = at;
  heap = at + maxLeaves * LEAF_BYTES;
  waiting = 0;
}

export function leafAt(index: u32): Leaf {
  return changetype<Leaf>(leaves + index * LEAF_BYTES);
}

function priorityAt(place: u32): f64 {
  return leafAt(get<u32>(heap, place)).priority;
}

export function pushLeaf(index: u32): void {
  const priority = leafAt(index).priority;
  let place = waiting++;
  for (; place > 0 && priorityAt((place - 1) >> 1) < priority; place = (place - 1) >> 1) {
    set<u32>(heap, place, get<u32>(heap, (place - 1) >> 1));
  }
  set<u32>(heap, place, index);
}

export function popLeaf(): u32 {
  const first = get<u32>(heap, 0);
  const moved = get<u32>(heap, --waiting);
  let place: u32 = 0;
  for (let child: u32 = 1; child < waiting; child = 2 * place + 1) {
    if (child + 1 < waiting && priorityAt(child + 1) > priorityAt(child)) child++;
    if (priorityAt(child) <= leafAt(moved).priority) break;
    set<u32>(heap, place, get<u32>(heap, child));
    place = child;
  }
  set<u32>(heap, place, moved);
  return first;
}
