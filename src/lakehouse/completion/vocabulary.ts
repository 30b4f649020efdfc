import type { ListedTable } from '../../protocol/tables.ts';
import type { Lakehouse } from '../lakehouse.ts';

/** The names that a query may use. */
export interface Vocabulary {
  tables: ListedTable[];
  /** Words, in lower case, that are a name only between quotes. */
  reserved: ReadonlySet<string>;
}

export async function vocabularyOf(lakehouse: Lakehouse): Promise<Vocabulary> {
  using session = await lakehouse.session();
  const keywords = await session.rows<{ word: string }>(
    `SELECT keyword_name AS word FROM duckdb_keywords()
     WHERE keyword_category IN ('reserved', 'type_function')`,
  );
  const listed = await lakehouse.list({ wait: false });
  return {
    tables: listed.filter(({ name }) => !name.endsWith('.*')),
    reserved: new Set(keywords.map(({ word }) => word)),
  };
}
