/**
 * The sampling error of any statistic, by the delete-a-group jackknife: the rows are dealt into 20
 * blocks, and the statistic is worked out again without each. It draws no random numbers.
 */
const BLOCKS = 20;
/** Beyond this many rows the error is measured on a part of them, and scaled to the whole. */
const MAX_ROWS = 10_000;

export interface Estimate {
  value: number;
  /** Half the width of the 95% interval. NaN where there are too few rows to tell. */
  margin: number;
}

/** Numbers the distinct ids from 0, in the order in which they first appear. */
export function numberIds(ids: Float64Array): { numbers: Uint32Array; count: number } {
  const known = new Map<number, number>();
  const numbers = new Uint32Array(ids.length);
  ids.forEach((id, row) => {
    if (!known.has(id)) known.set(id, known.size);
    numbers[row] = known.get(id)!;
  });
  return { numbers, count: known.size };
}

/** The 97.5% point of Student's t, by its Cornish-Fisher series. */
const studentT = (degrees: number): number => 1.96 + 2.372 / degrees + 2.823 / degrees ** 2;

/** `statistic` is given some of the `rows`, in any order. Those that share one of the `groups` stay together. */
export function jackknife(
  rows: Uint32Array,
  groups: Float64Array | undefined,
  statistic: (rows: Uint32Array) => number,
): Estimate {
  const units = groups && numberIds(Float64Array.from(rows, (row) => groups[row]!));
  const blocks = Math.min(units?.count ?? rows.length, BLOCKS * Math.ceil(rows.length / MAX_ROWS));
  const used = Math.min(blocks, BLOCKS);
  const members = Array.from({ length: used }, (): number[] => []);
  for (let at = 0; at < rows.length; at++) {
    members[(units ? units.numbers[at]! : at) % blocks]?.push(rows[at]!);
  }

  const replicates = members.map((_, block) =>
    statistic(Uint32Array.from(([] as number[]).concat(...members.toSpliced(block, 1)))),
  );
  const center = replicates.reduce((sum, value) => sum + value, 0) / used;
  const spread = replicates.reduce((sum, value) => sum + (value - center) ** 2, 0);
  const error = Math.sqrt((spread * (used - 1)) / blocks);
  return { value: statistic(rows), margin: used > 1 ? studentT(used - 1) * error : NaN };
}

/** Whether an estimate lies above zero by more than chance explains. */
export const isAboveZero = ({ value, margin }: Estimate): boolean => value > margin;
