import type { StateDatabase } from './database.ts';
import { POINT_JSON_FIELDS } from './metrics.ts';
import { findRun } from './runs.ts';
import { offsetOf, pageSize, pageToken, type JsonPage, type Paging } from './search/pages.ts';

/** A point's place in its metric's history. */
type Cursor = Record<'timestamp' | 'step' | 'value' | 'is_nan', number>;

const POINTS_PER_PIECE = 1000;
const BEFORE_ALL: Cursor = { timestamp: -Infinity, step: 0, value: 0, is_nan: 0 };

const FROM_CURSOR = `
  SELECT key, timestamp, step, value, is_nan FROM metrics
  WHERE run = @run AND key = @key
    AND (timestamp, step, value, is_nan) >= (@timestamp, @step, @value, @is_nan)
  ORDER BY timestamp, step, value, is_nan`;

const SKIP = `${FROM_CURSOR} LIMIT 1 OFFSET @count`;
const READ = `SELECT json_group_array(json_object(${POINT_JSON_FIELDS}))
              FROM (${FROM_CURSOR} LIMIT @count)`;

/** A page of one metric's points, oldest first. As in MLflow, an unknown run has none. */
export function historyPage(
  database: StateDatabase,
  runId: string,
  key: string,
  { max_results, page_token }: Paging,
): JsonPage {
  const limit = max_results === undefined ? Infinity : pageSize(max_results, 2 ** 31);
  const offset = offsetOf(page_token);
  const run = findRun(database, runId)?.id;
  const skip = (from: Cursor, count: number): Cursor | undefined =>
    database.all<Cursor>(SKIP, { ...from, run, key, count })[0];
  const first = skip(BEFORE_ALL, offset);

  function* pieces(): Generator<string> {
    for (let from = first, left = limit; from && left > 0; left -= POINTS_PER_PIECE) {
      const count = Math.min(left, POINTS_PER_PIECE);
      yield database
        .column(READ, { ...from, run, key, count })
        .join()
        .slice(1, -1);
      from = skip(from, count);
    }
  }
  const hasMore = first && limit < Infinity && skip(first, limit);
  return { pieces: pieces(), next_page_token: hasMore ? pageToken(offset + limit) : undefined };
}
