import { withParams } from '../../project/sql-source.ts';
import type { QueryRows } from '../../protocol/queries.ts';
import type { Column } from '../../protocol/tables.ts';
import { rowNumbering } from '../columns.ts';
import type { Session } from '../duckdb.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { KeptTables } from './kept-tables.ts';
import { typedSql, type MappedSql } from './mapped-sql.ts';
import { untrustedRelation } from './rows.ts';
import { explainErrors } from './sql-errors.ts';

interface Result {
  columns: Column[];
  /** The column that numbers its rows from 0. */
  position: string;
}

const results = new KeptTables<Result>(8);

/** A query's rows can come in another order each time, so it runs once and pages read a copy. */
export function keptResult(
  lakehouse: Lakehouse,
  session: Session,
  source: QueryRows,
): Promise<Result & { table: string }> {
  return results.get(session, JSON.stringify([source.execution, source.query]), async (table) => {
    const relation = await untrustedRelation(lakehouse, session, textOf(lakehouse, source));
    return explainErrors(relation, async () => {
      const columns = await session.columns(relation.text);
      const { name: position, selection } = rowNumbering(columns);
      await session.run(`CREATE TABLE ${table} AS SELECT *${selection} FROM (${relation.text})`);
      return { columns, position };
    });
  });
}

/** A query from one of the project's files may use its parameters. */
function textOf({ project, delegate }: Lakehouse, { query, origin }: QueryRows): MappedSql {
  const typed = typedSql(query, origin);
  return origin && !delegate
    ? withParams(query, project.params, (at) => typed.locate(at) ?? origin)
    : typed;
}
