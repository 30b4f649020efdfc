import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { isNumeric } from '../protocol/column-types.ts';
import { columnNamed } from '../lakehouse/columns.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import { FINDINGS_GATE } from '../protocol/findings.ts';

/** A number with no more values than this, such as 0 and 1, is taken for a class. */
const MOST_NUMERIC_CLASSES = 2;

/** The fewest settings that make a model of a target column, and keep a doubtful one from Production. */
export async function proposeModel(
  lakehouse: Lakehouse,
  table: string,
  targetName: string,
  task: Task,
): Promise<{ name: string; settings: Record<string, unknown> }> {
  using session = await lakehouse.session(task.signal);
  const { sql, columns } = await lakehouse.read(session, table);
  const target = columnNamed(targetName, columns, table, { reason: 'usage' });
  const column = quoteName(target.name);
  const values = await session.rows(
    `SELECT DISTINCT ${column} FROM (${sql}) WHERE ${column} IS NOT NULL
     LIMIT ${MOST_NUMERIC_CLASSES + 1}`,
  );
  if (values.length < 2) {
    throw new MedallionError(
      'data',
      `${target.name} never varies in ${table}, so there is nothing to predict. Pick another column.`,
    );
  }

  const isAmount = isNumeric(target) && values.length > MOST_NUMERIC_CLASSES;
  const key = lakehouse.project.tables.get(table)?.key.filter((name) => name !== target.name) ?? [];
  return {
    name: (target.name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ['model']).join('_'),
    settings: {
      table,
      task: isAmount ? 'regression' : 'classification',
      target: target.name,
      ...(key.length > 0 && { key }),
      gates: [FINDINGS_GATE],
    },
  };
}
