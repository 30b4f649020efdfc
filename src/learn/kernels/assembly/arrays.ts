// The host allocates all memory, so an array here is only the address of its first item.

export function get<T>(array: usize, index: u32): T {
  return load<T>(array + index * sizeof<T>());
}

export function set<T>(array: usize, index: u32, value: T): void {
  store<T>(array + index * sizeof<T>(), value);
}

export function add<T extends number>(array: usize, index: u32, value: T): void {
  const address = array + index * sizeof<T>();
  store<T>(address, <T>(load<T>(address) + value));
}

/** Adds to two neighbouring doubles at once. */
export function addPair(address: usize, pair: v128): void {
  v128.store(address, f64x2.add(v128.load(address), pair));
}

/** Reads two neighbouring floats as doubles. */
export function loadFloatPair(address: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(address));
}

/** Where a task's share of `count` items starts. The next task's start is its end. */
export function shareStart(task: u32, tasks: u32, count: u32): u32 {
  return <u32>((<u64>count * task) / tasks);
}
