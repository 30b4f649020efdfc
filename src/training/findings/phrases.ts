/** Figures and names as findings give them. They are stored, so they are the same in every locale. */

export const quoted = (name: string): string => `"${name}"`;

/** "a", "a and b", "a, b and c". */
export function listed(items: string[], last = 'and'): string {
  return items.length < 2
    ? items.join('')
    : `${items.slice(0, -1).join(', ')} ${last} ${items.at(-1)}`;
}

export const names = (columns: string[]): string => listed(columns.map(quoted));

export const brief = (value: number): string => String(Number(value.toPrecision(4)));

/** Whole percents, but what is not quite all or none is never rounded to it. */
export function percent(share: number): string {
  const isNearEnd = (share > 0.99 && share < 1) || (share > 0 && share < 0.01);
  const clamped = isNearEnd ? Math.min(0.999, Math.max(0.001, share)) : share;
  return `${(100 * clamped).toFixed(isNearEnd ? 1 : 0)}%`;
}

/** An AUC or an R², with more places where two would hide how near to 1 it is. */
export const score = (value: number): string => value.toFixed(value > 0.99 && value < 1 ? 4 : 2);

/** A column's name as it can be pasted into `medallion.yaml`. */
export const yamlName = (name: string): string =>
  /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : JSON.stringify(name);

export function excludeAdvice(columns: string[]): string {
  return columns.length === 1
    ? 'If it is known only after the outcome, add it to "exclude".'
    : 'Add to "exclude" each one that is known only after the outcome.';
}
