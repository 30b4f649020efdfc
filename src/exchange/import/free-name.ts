/** The name itself, or else `name-imported`, `name-imported-2` and so on. */
export function freeName(name: string, isTaken: (name: string) => boolean): string {
  let free = name;
  for (let count = 1; isTaken(free); count++) {
    free = count === 1 ? `${name}-imported` : `${name}-imported-${count}`;
  }
  return free;
}
