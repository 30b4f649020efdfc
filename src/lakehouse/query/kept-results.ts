import { randomUUID } from 'node:crypto';
import type { DuckDBInstance } from '@duckdb/node-api';
import { quoteName } from '../../core/sql-text.ts';
import { withParams } from '../../project/sql-source.ts';
import type { QueryRows } from '../../protocol/queries.ts';
import type { Column } from '../../protocol/tables.ts';
import { rowNumbering } from '../columns.ts';
import type { Session } from '../duckdb.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { typedSql } from './mapped-sql.ts';
import { untrustedRelation } from './rows.ts';
import { explainErrors } from './sql-errors.ts';

const MOST_RESULTS_KEPT = 8;

export interface KeptResult {
  table: string;
  columns: Column[];
  /** The column that numbers its rows from 0. */
  position: string;
}

/** Least recently used first. */
const resultsByDatabase = new WeakMap<DuckDBInstance, Map<string, Promise<KeptResult>>>();

/** A query's rows can come in another order each time, so it runs once and pages read a copy. */
export async function keptResult(
  lakehouse: Lakehouse,
  session: Session,
  source: QueryRows,
): Promise<KeptResult> {
  const results = resultsByDatabase.get(session.database) ?? new Map<string, Promise<KeptResult>>();
  resultsByDatabase.set(session.database, results);

  const key = JSON.stringify([source.execution, source.query]);
  const run = (): Promise<KeptResult> => runQuery(lakehouse, session, source);
  // An earlier request may have been cancelled, which is no reason for this one to fail.
  const result = results.get(key)?.catch(run) ?? run();
  results.delete(key);
  results.set(key, result);
  const kept = await result;

  for (const [oldKey, old] of [...results].slice(0, -MOST_RESULTS_KEPT)) {
    results.delete(oldKey);
    const table = (await old.catch(() => undefined))?.table;
    if (table) await session.run(`DROP TABLE IF EXISTS ${table}`);
  }
  return kept;
}

async function runQuery(
  lakehouse: Lakehouse,
  session: Session,
  { query, origin }: QueryRows,
): Promise<KeptResult> {
  const typed = typedSql(query, origin);
  const filled = origin
    ? withParams(query, lakehouse.project.params, (at) => typed.locate(at) ?? origin)
    : typed;
  const relation = await untrustedRelation(lakehouse, session, filled);
  return explainErrors(relation, async () => {
    const columns = await session.columns(relation.text);
    const table = quoteName(randomUUID());
    const { name: position, selection } = rowNumbering(columns);
    await session.run(`CREATE TABLE ${table} AS SELECT *${selection} FROM (${relation.text})`);
    return { table, columns, position };
  });
}
