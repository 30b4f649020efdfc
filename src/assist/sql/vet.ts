import { MedallionError } from '../../core/errors.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { typedSql } from '../../lakehouse/query/mapped-sql.ts';
import { refuseReachingOut } from '../../lakehouse/query/read-only-rules.ts';
import { tableReferences } from '../../lakehouse/query/references.ts';
import { parseStatement, type Statement } from '../../lakehouse/query/statement.ts';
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
  for (const { name } of tableReferences(statement)) {
    if (tableInScope(scope, name).version !== null) continue;
    const message = `${name} is not built or cannot be read. "medallion tables" says which.`;
    throw new MedallionError('not-found', message);
  }
  return statement;
}
