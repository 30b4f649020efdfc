/** The columns that MLlib's first stages take, made from a table's own. */
import type { FeatureEncoding } from '../../../training/encoding.ts';
import { item } from '../item.ts';
import { numericFeature } from '../rows/values.ts';
import { double, name, text } from '../sql-text.ts';
import { MOST_CATEGORIES } from './limits.ts';

export type Family = keyof typeof MOST_CATEGORIES;

/** MLlib takes no missing number. To a tree, this is one below all others. */
export const BELOW_ALL = -Number.MAX_VALUE;

/** What stands for a missing number, and whether a column of its own then says so. */
export interface Fill {
  value: number;
  flagged: boolean;
}

/** The label of missing and rare categories. No category has it, since theirs are marked. */
export const POOLED = 'other';
export const labelOf = (category: string): string => `=${category}`;

export const inputName = (feature: number): string => `x${feature}`;
export const flagName = (feature: number): string => `missing${feature}`;

/** `fills` has an entry for each feature. That of a category is not used. */
export function inputsSql(encoding: FeatureEncoding[], family: Family, fills: Fill[]): string[] {
  return encoding.flatMap((feature, index) => {
    if (feature.part === 'category') {
      const column = name(feature.column);
      const common = feature.categories.slice(0, MOST_CATEGORIES[family]).map(text).join(', ');
      const label = `if(${column} IN (${common}), ${text(labelOf(''))} || ${column}, ${text(POOLED)})`;
      return `${label} AS ${inputName(index)}`;
    }
    const { value, flagged } = item(fills, index);
    const number = numericFeature(feature);
    const filled = `coalesce(${number}, ${double(value)}) AS ${inputName(index)}`;
    return flagged ? [filled, `if(${number} IS NULL, 1D, 0D) AS ${flagName(index)}`] : filled;
  });
}
