import { quoteName } from '../../core/sql-text.ts';
import type { Session } from '../../lakehouse/duckdb.ts';

const MOST_CATEGORIES = 10_000;
/** In a column with more values than this, one that occurs only once teaches nothing. */
const FEW_CATEGORIES = 32;
const LONGEST_CATEGORY = 1000;

export interface Vocabulary {
  /** The values worth a code, most frequent first. */
  categories: string[];
  distinct: number;
  /** How many rows have a value. */
  present: number;
}

export async function readVocabulary(
  session: Session,
  relation: string,
  column: string,
): Promise<Vocabulary> {
  // SQL text cannot hold a NUL, so no code can be given to a value with one.
  const found = await session.row<
    Omit<Vocabulary, 'categories'> & { categories: string[] | null }
  >(`
    WITH counts AS MATERIALIZED (
      SELECT ${quoteName(column)}::VARCHAR AS category, count(*) AS n FROM (${relation})
      WHERE ${quoteName(column)} IS NOT NULL GROUP BY 1
    ), commonest AS (
      FROM counts
      WHERE (n > 1 OR (SELECT count(*) FROM counts) <= ${FEW_CATEGORIES})
        AND length(category) <= ${LONGEST_CATEGORY} AND NOT contains(category, chr(0))
      ORDER BY n DESC, category LIMIT ${MOST_CATEGORIES}
    )
    SELECT (SELECT list(category ORDER BY n DESC, category) FROM commonest) AS categories,
           count(*)::DOUBLE AS "distinct", coalesce(sum(n), 0)::DOUBLE AS present
    FROM counts`);
  return { ...found, categories: found.categories ?? [] };
}
