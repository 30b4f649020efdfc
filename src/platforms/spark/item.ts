/** An entry that must be there. A gap in what Spark sent must fail, and never become a NaN in a model. */
export function item<T>(list: ArrayLike<T>, index: number): T {
  const found = list[index];
  if (found === undefined) throw new Error(`A list from Spark has no entry ${index}.`);
  return found;
}
