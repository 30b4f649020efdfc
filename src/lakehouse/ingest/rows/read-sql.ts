import { quoteText } from '../../../core/sql-text.ts';
import { escapeGlob } from '../../storage/escape-glob.ts';

/** Left to itself, DuckDB would replace a column `a` by the 9 of a folder named `a=9`. */
export function readParquetSql(path: string): string {
  return `read_parquet(${quoteText(escapeGlob(path))}, hive_partitioning = false)`;
}

/** Reads a CSV with nothing guessed, as columns c0, c1… of the given types. */
export function readCsvSql(path: string, types: string[], settings: string, quote = '"'): string {
  const columns = types.map((type, position) => `c${position}: ${quoteText(type)}`);
  return `read_csv(${quoteText(escapeGlob(path))}, columns = {${columns.join(', ')}},
    quote = '${quote}', escape = '${quote}', strict_mode = true, auto_detect = false, compression = 'none',
    hive_partitioning = false, ${settings})`;
}
