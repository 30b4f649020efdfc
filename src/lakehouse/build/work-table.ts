import { quoteText } from '../../core/sql-text.ts';
import type { Task } from '../../core/task.ts';
import type { TableSpec } from '../../project/project.ts';
import type { ExpectationResult, Quality } from '../../protocol/builds.ts';
import { FAILED_CHECKS, type Column } from '../../protocol/tables.ts';
import { shortName } from '../catalog.ts';
import { nameList, rowNumbering } from '../columns.ts';
import type { Session } from '../duckdb.ts';
import { greatestFirst } from '../feature-lookups.ts';
import { joinSql, sql, type MappedSql } from '../query/mapped-sql.ts';
import { explainErrors } from '../query/sql-errors.ts';
import { enforce, warnOfNullKeys } from './enforce.ts';
import type { Rules } from './rules.ts';

/**
 * A temporary table that holds a build's rows while its rules work on them. The query runs once,
 * so the counts and the written rows cannot disagree, and deleting from it keeps the rows' order.
 */
export const WORK_TABLE = 'temp.__work';
const DROPPED_TABLE = 'temp.__dropped';

const failed = (index: number): string => `__failed_${index}`;

export interface SiftedRows {
  quality: Quality;
  /** A relation. Unset when no expectation drops rows. */
  dropped?: string;
}

/** Fills the work table, then applies the expectations and after them the key. */
export async function siftRows(
  session: Session,
  spec: TableSpec,
  { rows, columns, rules }: { rows: MappedSql; columns: Column[]; rules: Rules },
  task: Task,
): Promise<SiftedRows> {
  const numbering = rowNumbering(columns);
  const flags = rules.checks.map((check, index) => sql`, ${check} IS NOT TRUE AS ${failed(index)}`);
  const fill = sql`CREATE TEMP TABLE ${WORK_TABLE} AS
    SELECT *${joinSql(flags)}${numbering.selection} FROM (${rows}) AS ${shortName(spec.name)}`;
  await explainErrors(fill, () => session.run(fill.text));

  const inputRows = await count(session, 'true');
  const expectations: ExpectationResult[] = [];
  for (const [index, { name, check, on_fail }] of spec.expect.entries()) {
    const failedRows = await count(session, failed(index));
    expectations.push({ name: name ?? check, check, on_fail, failed: failedRows });
  }
  const example = (index: number, shown: Column[]) => exampleFailing(session, index, shown);
  await enforce(spec, expectations, { inputRows, columns, example }, task);

  const dropped = await dropRows(session, expectations, columns);
  const passedRows = await count(session, 'true');
  const nullKeyRows = await removeDuplicates(session, rules.identity, columns, numbering.name);
  warnOfNullKeys(spec, rules.identity, nullKeyRows, task);
  const quality = {
    input_rows: inputRows,
    expectations,
    dropped_rows: inputRows - passedRows,
    duplicate_rows: passedRows - (await count(session, 'true')),
    null_key_rows: nullKeyRows,
  };
  return { quality, dropped };
}

async function exampleFailing(session: Session, index: number, shown: Column[]): Promise<string> {
  const { example } = await session.row<{ example: string }>(`
    SELECT to_json(__row)::VARCHAR AS example
    FROM (SELECT ${nameList(shown)} FROM ${WORK_TABLE} WHERE ${failed(index)} LIMIT 1) AS __row`);
  return example;
}

async function dropRows(
  session: Session,
  results: readonly ExpectationResult[],
  columns: readonly Column[],
): Promise<string | undefined> {
  const dropping = [...results.entries()].filter(([, result]) => result.on_fail === 'drop');
  if (dropping.length === 0) return undefined;
  const anyFailed = dropping.map(([index]) => failed(index)).join(' OR ');
  const names = dropping.map(
    ([i, { name }]) => `CASE WHEN ${failed(i)} THEN ${quoteText(name)} END`,
  );
  await session.run(`
    CREATE TEMP TABLE ${DROPPED_TABLE} AS
      SELECT ${nameList(columns)}, concat_ws('; ', ${names.join(', ')}) AS ${FAILED_CHECKS.name}
      FROM ${WORK_TABLE} WHERE ${anyFailed};
    DELETE FROM ${WORK_TABLE} WHERE ${anyFailed}`);
  return `SELECT * FROM ${DROPPED_TABLE}`;
}

/** Gives the number of rows with a null in their key, which are nobody's duplicates. */
async function removeDuplicates(
  session: Session,
  identity: readonly Column[],
  columns: readonly Column[],
  rowId: string,
): Promise<number> {
  if (identity.length === 0) return 0;
  const key = nameList(identity);
  const others = columns.filter((column) => !identity.includes(column));
  // Only the rows whose key repeats are sorted. The join leaves out keys with a null.
  await session.run(`
    DELETE FROM ${WORK_TABLE} WHERE ${rowId} IN (
      SELECT __rows.${rowId} FROM ${WORK_TABLE} AS __rows
      SEMI JOIN (SELECT ${key} FROM ${WORK_TABLE} GROUP BY ALL HAVING count(*) > 1) USING (${key})
      QUALIFY row_number() OVER (PARTITION BY ${key} ${greatestFirst(others)}) > 1)`);
  return count(session, identity.map((column) => `${nameList([column])} IS NULL`).join(' OR '));
}

function count(session: Session, condition: string): Promise<number> {
  return session.count(`FROM ${WORK_TABLE} WHERE ${condition}`);
}
