import { messageOf, toProblem } from '../../core/errors.ts';
import { sameName } from '../../lakehouse/catalog.ts';
import { DuckDbError, ranOutOfMemory } from '../../lakehouse/duckdb-error.ts';
import { Session } from '../../lakehouse/duckdb.ts';
import type { Lakehouse } from '../../lakehouse/lakehouse.ts';
import { Binder } from '../../lakehouse/query/binder.ts';
import { sqlAt } from '../../lakehouse/query/mapped-sql.ts';
import { openConfinedDatabase, reachOfTables } from '../../lakehouse/query/read-only-database.ts';
import { explained, explainErrors } from '../../lakehouse/query/sql-errors.ts';
import type { Statement } from '../../lakehouse/query/statement.ts';
import type { Answer, Refusal } from '../../protocol/assist.ts';
import type { ListedTable } from '../../protocol/tables.ts';
import { DATABASE_LIMITS, overLimit } from './limits.ts';
import { readResult } from './result.ts';
import { tablesInScope } from './scope.ts';
import { vetted } from './vet.ts';

/** Runs a model's or an agent's SQL in a locked database that can reach only the tables in scope. */
export async function executeInScope(
  lakehouse: Lakehouse,
  sql: string,
  signal: AbortSignal,
): Promise<Answer | Refusal> {
  const scope = await tablesInScope(lakehouse);
  const reach = await reachOfTables(lakehouse, (name) =>
    scope.some((table) => sameName(table.name, name)),
  );
  const database = await openConfinedDatabase(reach, DATABASE_LIMITS);
  try {
    using session = await Session.open(database, signal);
    return await execute(lakehouse, session, scope, sql);
  } finally {
    database.closeSync();
  }
}

async function execute(
  lakehouse: Lakehouse,
  session: Session,
  scope: ListedTable[],
  sql: string,
): Promise<Answer | Refusal> {
  let statement: Statement | undefined;
  let bound = sqlAt(sql, undefined);
  try {
    statement = await vetted(session, scope, sql);
    bound = await new Binder(lakehouse, session).bind(statement);
    return { sql, ...(await readResult(session, bound.text)) };
  } catch (error) {
    // Its own limit is lower than the one that the error names.
    if (ranOutOfMemory(error)) return overLimit('needs too much memory');
    const problem = toProblem(explained(error, bound));
    // No other query would mend these.
    if (problem.reason === 'cancelled' || problem.reason === 'connection') throw error;
    const withoutValues = statement
      ? ((await faultWithoutRows(lakehouse, session, scope, statement)) ?? withheld(error))
      : problem.message;
    return { problem, withoutValues };
  }
}

/**
 * DuckDB's messages quote the cells that it choked on. What it says of the same query over empty
 * tables cannot, so nothing has to be recognised and struck out.
 */
async function faultWithoutRows(
  lakehouse: Lakehouse,
  session: Session,
  scope: ListedTable[],
  statement: Statement,
): Promise<string | undefined> {
  const standIns = new Map(scope.map(({ name, columns }) => [name, columns]));
  try {
    // An earlier version has no stand-in, and would be read.
    const timeless = { ...statement, timeTravel: [] };
    const bound = await new Binder(lakehouse, session, { standIns }).bind(timeless);
    await explainErrors(bound, () => session.columns(`SELECT * FROM (${bound.text})`));
    return undefined;
  } catch (error) {
    session.signal?.throwIfAborted();
    return messageOf(error);
  }
}

function withheld(error: unknown): string {
  const kind = error instanceof DuckDbError ? ` (${error.kind} Error)` : '';
  return (
    `The query failed while it read the rows${kind}. The message is withheld, as it may quote ` +
    'them. Check casts and formats, prefer TRY_CAST, and keep the result small.'
  );
}
