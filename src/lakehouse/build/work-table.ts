import { quoteName, quoteText } from '../../core/sql-text.ts';
import type { Task } from '../../core/task.ts';
import type { TableSpec } from '../../project/project.ts';
import type { Quality } from '../../protocol/builds.ts';
import { FAILED_CHECKS, type Column } from '../../protocol/tables.ts';
import { shortName } from '../catalog.ts';
import { nameList, rowNumbering } from '../columns.ts';
import { scanSql } from '../delta/scan.ts';
import type { Session } from '../duckdb.ts';
import { greatestFirst } from '../feature-lookups.ts';
import { joinSql, sql, sqlAt, type MappedSql } from '../query/mapped-sql.ts';
import { explainErrors } from '../query/sql-errors.ts';
import { enforce, warnOfDisagreement, warnOfNullKeys } from './enforce.ts';
import { addRivals, settleRivals, type Rewrite } from './incremental/merge.ts';
import type { BuildPlan, Incoming } from './incremental/plan.ts';
import { asQueried } from './incremental/stored-rows.ts';
import { comparedColumns, rankingColumns } from './key-order.ts';

/**
 * A temporary table that holds a build's rows while its rules work on them. The query runs once,
 * so the counts and the written rows cannot disagree, and deleting from it keeps the rows' order.
 */
export const WORK_TABLE = 'temp.__work';
const DROPPED_TABLE = 'temp.__dropped';
const DUPLICATES_TABLE = 'temp.__duplicates';

const failed = (index: number): string => `__failed_${index}`;

export interface SiftedRows {
  /** Of the whole table, as a full build would count it. */
  quality: Quality;
  /** A relation of the rows that this build dropped. Unset when no expectation drops rows. */
  dropped?: string;
  /** The stored files in which a new row takes the place of an old one. */
  rewrites: Rewrite[];
}

/** Fills the work table, then applies the expectations and after them the key. */
export async function siftRows(
  session: Session,
  spec: TableSpec,
  plan: BuildPlan,
  task: Task,
): Promise<SiftedRows> {
  const { columns, rules } = plan;
  const fill = sql`CREATE TEMP TABLE ${WORK_TABLE} AS ${flagged(spec, plan, plan.rows)}`;
  await explainErrors(fill, () => session.run(fill.text));

  const counted = await countFlags(session, spec, plan, `FROM ${WORK_TABLE}`);
  const quality = combined(counted, await qualityOfRest(session, spec, plan), 1);
  const example = (index: number, shown: Column[]) => exampleOf(session, failed(index), shown);
  const checked = { inputRows: quality.input_rows, columns, example };
  await enforce(spec, quality.expectations, checked, task);
  const dropped = await dropRows(session, spec, columns);
  if (rules.identity.length === 0) return { quality, dropped, rewrites: [] };

  warnOfNullKeys(spec, rules.identity, quality.null_key_rows, task);
  const table = plan.kind === 'merge' ? plan.last.snapshot : undefined;
  const rivals = table && (await addRivals(session, table, WORK_TABLE, { ...rules, columns }));
  quality.duplicate_rows += await removeDuplicates(session, spec, plan, task);
  const rewrites = rivals ? await settleRivals(session, table, WORK_TABLE, rivals) : [];
  return { quality, dropped, rewrites };
}

/** The rows, with a column for each expectation that is true where they fail it. */
function flagged(spec: TableSpec, { columns, rules }: Incoming, rows: MappedSql): MappedSql {
  const flags = rules.checks.map((check, index) => sql`, ${check} IS NOT TRUE AS ${failed(index)}`);
  const { selection } = rowNumbering(columns);
  return sql`SELECT *${joinSql(flags)}${selection} FROM (${rows}) AS ${shortName(spec.name)}`;
}

/** All but the duplicates, which are known only once they are removed. */
async function countFlags(
  session: Session,
  spec: TableSpec,
  { rules }: Incoming,
  rows: string,
): Promise<Quality> {
  const lacksKey = anyOf(rules.identity.map(({ name }) => `${quoteName(name)} IS NULL`));
  const conditions = [
    'true',
    isDropped(spec),
    `${lacksKey} AND NOT ${isDropped(spec)}`,
    ...spec.expect.map((_, index) => failed(index)),
  ];
  const { counts } = await session.row<{ counts: bigint[] }>(
    `SELECT [${conditions.map((it) => `count(*) FILTER (${it})`).join(', ')}] AS counts FROM (${rows})`,
  );
  const [input_rows = 0, dropped_rows = 0, null_key_rows = 0, ...failures] = counts.map(Number);
  const expectations = spec.expect.map(({ name, check, on_fail }, index) => ({
    name: name ?? check,
    check,
    on_fail,
    failed: failures[index] ?? 0,
  }));
  return { input_rows, expectations, dropped_rows, duplicate_rows: 0, null_key_rows };
}

/** The counts of the rows that earlier builds took in, and that this one does not take in again. */
async function qualityOfRest(
  session: Session,
  spec: TableSpec,
  plan: BuildPlan,
): Promise<Quality | undefined> {
  if (plan.kind === 'full') return undefined;
  const { snapshot, dropped, quality } = plan.last;
  if (plan.kind !== 'partitions' || !quality) return quality;

  const { files, condition } = plan.touched;
  const scans = [await scanSql(session, snapshot, { files })];
  if (dropped) scans.push(await scanSql(session, dropped));
  const redone = scans
    .map((scan) => `SELECT ${asQueried(plan.columns)} FROM (${scan}) WHERE ${condition}`)
    .join(' UNION ALL ');
  const rows = flagged(spec, plan, sqlAt(redone, undefined)).text;
  return combined(quality, await countFlags(session, spec, plan, rows), -1);
}

function combined(a: Quality, b: Quality | undefined, sign: 1 | -1): Quality {
  if (!b) return a;
  return {
    input_rows: a.input_rows + sign * b.input_rows,
    expectations: a.expectations.map((result, index) => ({
      ...result,
      failed: result.failed + sign * (b.expectations[index]?.failed ?? 0),
    })),
    dropped_rows: a.dropped_rows + sign * b.dropped_rows,
    duplicate_rows: a.duplicate_rows + sign * b.duplicate_rows,
    null_key_rows: a.null_key_rows + sign * b.null_key_rows,
  };
}

/** Some columns of a row of the work table, as JSON. */
async function exampleOf(session: Session, condition: string, shown: Column[]): Promise<string> {
  const { example } = await session.row<{ example: string }>(`
    SELECT to_json(__example)::VARCHAR AS example
    FROM (SELECT ${nameList(shown)} FROM ${WORK_TABLE} WHERE ${condition} LIMIT 1) AS __example`);
  return example;
}

function droppingChecks({ expect }: TableSpec): { flag: string; label: string }[] {
  return expect.flatMap(({ name, check, on_fail }, index) =>
    on_fail === 'drop' ? { flag: failed(index), label: name ?? check } : [],
  );
}

function isDropped(spec: TableSpec): string {
  return anyOf(droppingChecks(spec).map(({ flag }) => flag));
}

function anyOf(conditions: readonly string[]): string {
  return `(${conditions.join(' OR ') || 'false'})`;
}

async function dropRows(
  session: Session,
  spec: TableSpec,
  columns: readonly Column[],
): Promise<string | undefined> {
  const labels = droppingChecks(spec).map(
    ({ flag, label }) => `CASE WHEN ${flag} THEN ${quoteText(label)} END`,
  );
  if (labels.length === 0) return undefined;
  await session.run(`
    CREATE TEMP TABLE ${DROPPED_TABLE} AS
      SELECT ${nameList(columns)}, concat_ws('; ', ${labels.join(', ')}) AS ${FAILED_CHECKS.name}
      FROM ${WORK_TABLE} WHERE ${isDropped(spec)};
    DELETE FROM ${WORK_TABLE} WHERE ${isDropped(spec)}`);
  return `SELECT * FROM ${DROPPED_TABLE}`;
}

/** Gives the number of rows removed. Rows with a null in their key are nobody's duplicates. */
async function removeDuplicates(
  session: Session,
  spec: TableSpec,
  { kind, columns, rules }: BuildPlan,
  task: Task,
): Promise<number> {
  const { identity, latest } = rules;
  const key = nameList(identity);
  const rowId = rowNumbering(columns).name;
  const asKept = ({ name }: Column): string =>
    `${quoteName(name)} IS NOT DISTINCT FROM first_value(${quoteName(name)}) OVER __ranked`;
  const differs = anyOf(comparedColumns(columns, rules).map((column) => `NOT (${asKept(column)})`));
  // Of equal rows the first to arrive stays, so that a merge need not rewrite its file.
  const arrival = `${kind === 'merge' ? '__file IS NULL, ' : ''}__rows.${rowId}`;
  const ranking = greatestFirst(rankingColumns(columns, rules));

  // Only the rows whose key repeats are sorted. The join leaves out keys with a null.
  await session.run(`
    CREATE TEMP TABLE ${DUPLICATES_TABLE} AS
      SELECT __rows.${rowId} AS __id, first_value(__rows.${rowId}) OVER __ranked AS __kept,
        ${differs} AND ${latest ? asKept(latest) : 'true'} AS __disagrees
      FROM ${WORK_TABLE} AS __rows
      SEMI JOIN (SELECT ${key} FROM ${WORK_TABLE} GROUP BY ALL HAVING count(*) > 1) USING (${key})
      WINDOW __ranked AS (PARTITION BY ${key} ${ranking ? `${ranking},` : 'ORDER BY'} ${arrival})
      QUALIFY __id <> __kept`);

  const { keys, first } = await session.row<{ keys: bigint; first: bigint | null }>(
    `SELECT count(DISTINCT __kept) AS keys, min(__kept) AS first FROM ${DUPLICATES_TABLE} WHERE __disagrees`,
  );
  if (first !== null) {
    const example = await exampleOf(session, `${rowId} = ${first}`, identity);
    warnOfDisagreement(spec, { keys: Number(keys), example }, task);
  }
  return session.write(
    `DELETE FROM ${WORK_TABLE} WHERE ${rowId} IN (SELECT __id FROM ${DUPLICATES_TABLE})`,
  );
}
