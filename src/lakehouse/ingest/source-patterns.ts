import { MedallionError } from '../../core/errors.ts';

export const WILDCARD = /[*?[{]/;

/** Office keeps a lock file of the first kind beside every open workbook. */
export const NEVER_SOURCES = ['**/~$*', '**/_delta_log/**'];

/** Parentheses are common in names, as in "sales (2).csv", and rare in patterns. */
export function globOf(pattern: string): string {
  return pattern.replace(/[()!+@|]/g, '\\$&');
}

export function folderAsSource(source: string): MedallionError {
  return new MedallionError(
    'project',
    `"${source}" is a folder. Name its files, as in "${source.replace(/\/*$/, '/*.csv')}", ` +
      'or use "delta" in place of "source" if it is a Delta table.',
  );
}
