import { quoteName } from '../../core/sql-text.ts';

/** A name as a person would write it: in quotes only if its characters call for them. */
export function sqlName(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : quoteName(name);
}
