import { MedallionError } from '../../core/errors.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { typedSql } from '../../lakehouse/query/mapped-sql.ts';
import { refuseReachingOut } from '../../lakehouse/query/read-only-rules.ts';
import { tableReferences } from '../../lakehouse/query/references.ts';
import { parseStatement, type Statement } from '../../lakehouse/query/statement.ts';
import { walk } from '../../lakehouse/query/syntax-tree.ts';
import type { ListedTable } from '../../protocol/tables.ts';
import { tableInScope } from './scope.ts';

const MOST_CHARACTERS = 20_000;

/**
 * One SELECT that reads the tables in scope and nothing else. These rules alone must suffice,
 * because a saved answer is later built in a database that can read files.
 */
export async function vetted(
  session: Session,
  scope: ListedTable[],
  sql: string,
): Promise<Statement> {
  if (sql.length > MOST_CHARACTERS) {
    throw new MedallionError('sql', `A query may have up to ${MOST_CHARACTERS} characters.`);
  }
  const statement = await parseStatement(session, typedSql(sql));
  refuseReachingOut(statement);
  for (const { name } of tableReferences(statement)) tableInScope(scope, name);
  await refuseDisguises(session, statement);
  return statement;
}

/** In `WITH x AS (FROM x)`, DuckDB looks for the inner x among files and its own views. */
async function refuseDisguises(session: Session, { tree }: Statement): Promise<void> {
  const views = await session.rows<{ name: string }>(
    `SELECT view_name AS name FROM duckdb_views() WHERE schema_name IN ('main', 'pg_catalog')`,
  );
  walk(tree, (_, ctes) => {
    const name = ctes.find((cte) => /[./\\:]/.test(cte) || views.some((view) => view.name === cte));
    if (name === undefined) return;
    throw new MedallionError('sql', `"${name}" cannot be named after WITH. Use a plain word.`);
  });
}
