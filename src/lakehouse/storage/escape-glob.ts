/**
 * DuckDB takes every path for a pattern, and would read `k1.csv` for `k[1].csv`. It checks
 * `allowed_directories` against the pattern as well as against the file that matches.
 */
export function escapeGlob(path: string): string {
  return path.replace(/[[*?]/g, '[$&]');
}
