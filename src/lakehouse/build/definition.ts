import type { TableSpec } from '../../project/project.ts';
import type { Session } from '../duckdb.ts';
import type { Binder } from '../query/binder.ts';
import { enclosedCondition } from '../query/condition.ts';
import { sql, sqlAt, type MappedSql } from '../query/mapped-sql.ts';
import { refuseReachingOut } from '../query/read-only-rules.ts';
import { parseStatement, type Statement } from '../query/statement.ts';
import { fileReads } from './file-reads.ts';

export const CHECK_PREFIX = 'SELECT ';

/** All the SQL in a table's declaration, parsed. */
export interface Definition {
  /** Unset unless the table has `sql`. */
  query?: Statement;
  /** For each expectation, a statement that selects its condition. */
  checks: Statement[];
}

export async function parseDefinition(session: Session, spec: TableSpec): Promise<Definition> {
  const query = spec.kind === 'sql' ? await parseStatement(session, spec.sql) : undefined;
  if (query) refuseReachingOut(query, { mayReadFiles: true });

  const checks: Statement[] = [];
  for (const [index, { check }] of spec.expect.entries()) {
    const condition = enclosedCondition(sqlAt(check, spec.locate('expect', index, 'check')));
    const statement = await parseStatement(session, sql`${CHECK_PREFIX}${condition}`);
    refuseReachingOut(statement);
    checks.push(statement);
  }
  return { query, checks };
}

export function statementsOf({ query, checks }: Definition): Statement[] {
  return query ? [query, ...checks] : checks;
}

/** A table's query as a relation. As a subquery it gets a different name for each column. */
export async function bindDefinedQuery(binder: Binder, { query }: Definition): Promise<MappedSql> {
  if (!query) throw new Error('Only a table with sql has a query.');
  const bound = await binder.bind(query, fileReads(query, binder.lakehouse.project.folder));
  return sql`SELECT * FROM (${bound})`;
}
