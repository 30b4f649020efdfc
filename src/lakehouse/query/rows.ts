import type { DuckDBDataChunk } from '@duckdb/node-api';
import type { JsonValue } from '../../protocol/queries.ts';
import type { Column } from '../../protocol/tables.ts';
import type { Session } from '../duckdb.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { Binder } from './binder.ts';
import { toJson } from './json-values.ts';
import { sql, sqlAt, typedSql, type MappedSql } from './mapped-sql.ts';
import { refuseReachingOut } from './read-only-rules.ts';
import { explained, explainErrors } from './sql-errors.ts';
import { parseStatement } from './statement.ts';

export interface RowsBatch {
  columns: Column[];
  rows: Record<string, JsonValue>[];
}

/** Checks a query that nobody vouches for, and gives it as a relation of a read-only session. */
export async function untrustedRelation(
  lakehouse: Lakehouse,
  session: Session,
  query: MappedSql,
): Promise<MappedSql> {
  if (lakehouse.delegate) return sqlAt(await lakehouse.delegate(session, query.text), undefined);
  const statement = await parseStatement(session, query);
  refuseReachingOut(statement);
  // As a subquery it also gets a different name for each column.
  return sql`SELECT * FROM (${await new Binder(lakehouse, session).bind(statement)})`;
}

/** The rows of a read-only query as JSON. The first batch has no rows, only the columns. */
export async function* queryRows(
  lakehouse: Lakehouse,
  query: string | MappedSql,
  { signal }: { signal?: AbortSignal } = {},
): AsyncGenerator<RowsBatch> {
  using session = await lakehouse.readOnlySession(signal);
  const text = typeof query === 'string' ? typedSql(query) : query;
  const relation = await untrustedRelation(lakehouse, session, text);
  const columns = await explainErrors(relation, () => session.columns(relation.text));
  yield { columns, rows: [] };
  try {
    for await (const chunk of session.chunks(relation.text)) {
      yield { columns, rows: jsonRows(chunk, columns) };
    }
  } catch (error) {
    throw explained(error, relation);
  }
}

export function jsonRows(chunk: DuckDBDataChunk, columns: readonly Column[]): RowsBatch['rows'] {
  const vectors = columns.map(({ name }, index) => ({
    name,
    vector: chunk.getColumnVector(index),
  }));
  return Array.from({ length: chunk.rowCount }, (_, row) =>
    Object.fromEntries(
      vectors.map(({ name, vector }) => [name, toJson(vector.getItem(row), vector.type)]),
    ),
  );
}
