/** With fewer groups than this in a stratum, one group is more than a fifth of it. */
const MIN_GROUPS = 5;

/**
 * A stratum for each row that its whole group shares: the rarest class in that group. Undefined
 * where some stratum would have too few groups to be dealt fairly.
 */
export function groupStrata(groups: Float64Array, classes: Float64Array): Float64Array | undefined {
  const classRows: number[] = [];
  for (const label of classes) classRows[label] = (classRows[label] ?? 0) + 1;

  const rarest = new Map<number, number>();
  groups.forEach((group, row) => {
    const [label, known] = [classes[row]!, rarest.get(group)];
    const isRarer =
      known === undefined || (classRows[label]! - classRows[known]! || label - known) < 0;
    if (isRarer) rarest.set(group, label);
  });

  const sizes: number[] = [];
  for (const label of rarest.values()) sizes[label] = (sizes[label] ?? 0) + 1;
  return sizes.some((size) => size < MIN_GROUPS)
    ? undefined
    : groups.map((group) => rarest.get(group)!);
}
