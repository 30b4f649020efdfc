import type { Session } from './duckdb.ts';

/**
 * Parquet is read faster than it is written. To keep the rows in order, DuckDB holds what has been
 * read until its turn comes, and lets that backlog grow to a quarter of its memory. Here it gets
 * only the least that DuckDB grants, about 130 MB a thread, which is no slower.
 *
 * This setting is the only one that does so for a single connection. It would also make a join or
 * an aggregate spill, so `copy` must work row by row.
 */
export async function withShortReadAhead<T>(session: Session, copy: () => Promise<T>): Promise<T> {
  await session.run('SET debug_force_external = true');
  try {
    return await copy();
  } finally {
    // A cancelled session runs nothing more.
    if (!session.signal?.aborted) await session.run('RESET debug_force_external');
  }
}
