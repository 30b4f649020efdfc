/** A name as far as code tells it: these pieces in order, with any text between one and the next. */
export type Pattern = readonly string[];

export const ANYTHING: Pattern = ['', ''];

export function joinPatterns(...patterns: Pattern[]): Pattern {
  const pieces = [''];
  for (const [first = '', ...rest] of patterns)
    pieces.push(`${pieces.pop() ?? ''}${first}`, ...rest);
  return pieces.filter((piece, index) => piece || index === 0 || index === pieces.length - 1);
}

export function fits(pattern: Pattern, name: string): boolean {
  const [first = '', ...middle] = pattern;
  const last = middle.pop();
  if (last === undefined) return name === first;
  if (!name.startsWith(first)) return false;
  let position = first.length;
  for (const piece of middle) {
    const found = name.indexOf(piece, position);
    if (found < 0) return false;
    position = found + piece.length;
  }
  return name.slice(position).endsWith(last);
}

/** How much of the name the closest pattern spells out: Infinity for all of it, -1 if none fits. */
export function closeness(patterns: readonly Pattern[], name: string): number {
  const spelt = (pattern: Pattern): number =>
    pattern.length === 1 ? Infinity : pattern.join('').length;
  return patterns.reduce((most, it) => (fits(it, name) ? Math.max(most, spelt(it)) : most), -1);
}
