import type { Lookup } from '../project/model-schema.ts';
import type { Column, TableVersions } from '../protocol/tables.ts';
import { qualifiedName, shortName } from './catalog.ts';
import { nameList } from './columns.ts';
import { lookupJoins } from './feature-lookups.ts';
import type { Binder } from './query/binder.ts';
import { enclosedCondition } from './query/condition.ts';
import { sql, sqlAt } from './query/mapped-sql.ts';
import { refuseReachingOut } from './query/read-only-rules.ts';
import { explainErrors } from './query/sql-errors.ts';
import { parseStatement } from './query/statement.ts';
import { isToken, tokenize } from './query/tokens.ts';

export interface ReadOptions {
  lookups?: readonly Lookup[];
  /** A user's SQL condition. It sees the looked-up columns too. */
  where?: string;
}

export interface TableRead {
  /** A relation of the session, with the table's rows in the table's order. */
  sql: string;
  columns: Column[];
  inputs: TableVersions;
}

const POSITION = '__position';

/** Errors have no location: only the caller knows which setting or flag `where` came from. */
export async function readTable(
  binder: Binder,
  name: string,
  { lookups = [], where }: ReadOptions,
): Promise<TableRead> {
  const own = await binder.columns(name);
  const { joins, features } = await lookupJoins(binder, { name, columns: own }, lookups);
  const columns = [...own, ...features.map((feature) => feature.column)];
  const filter =
    where === undefined ? '' : sql` WHERE ${enclosedCondition(sqlAt(where, undefined))}`;

  let query = sql`SELECT * FROM ${qualifiedName(name)}${filter}`;
  // Joins and subqueries shuffle rows, so their order is noted first and restored after.
  if (lookups.length > 0 || mayJoin(where ?? '')) {
    const selected = ['base.*', ...features.map((feature) => feature.selection)].join(', ');
    const base = `SELECT *, row_number() OVER () AS ${POSITION} FROM ${qualifiedName(name)}`;
    const alias = shortName(name);
    query = sql`SELECT ${nameList(columns)}
      FROM (SELECT ${selected} FROM (${base}) AS base ${joins}) AS ${alias}${filter}
      ORDER BY ${POSITION}`;
  }

  const statement = await parseStatement(binder.session, query);
  refuseReachingOut(statement);
  const bound = await binder.bind(statement);
  await explainErrors(bound, () => binder.session.columns(bound.text));
  return { sql: bound.text, columns, inputs: binder.inputs };
}

/** DuckDB also runs an IN list of five or more values as a join. */
function mayJoin(condition: string): boolean {
  const tokens = tokenize(condition);
  const count = (...values: string[]): number => tokens.filter((t) => isToken(t, ...values)).length;
  return count('select', 'from', 'table', 'values') > 0 || (count('in') > 0 && count(',') >= 4);
}
