import { quoteText } from '../../../core/sql-text.ts';

/** A path that DuckDB will not take for a pattern, as it would `sales[1].csv`. */
export function pathSql(path: string): string {
  return quoteText(path.replace(/[[*?]/g, '[$&]'));
}
