import { MedallionError } from '../../core/errors.ts';
import { quoteName, quoteText } from '../../core/sql-text.ts';
import { COMPARISONS, type RowFilter, type SortKey } from '../../protocol/queries.ts';
import type { Column } from '../../protocol/tables.ts';
import { isNumeric } from '../../protocol/column-types.ts';
import { columnNamed } from '../columns.ts';
import type { ColumnPredicate } from '../delta/skipping.ts';
import type { Session } from '../duckdb.ts';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const NOT_FINITE = /^[+-]?(nan|inf|infinity)$/i;
const PARSED_TYPE = /^(BOOLEAN|DATE|TIME[A-Z_ ]*|INTERVAL|UUID)$/;

/** The condition that all of a grid's filters make together. */
export async function filterSql(
  session: Session,
  filters: readonly RowFilter[],
  columns: readonly Column[],
): Promise<string> {
  const conditions: string[] = [];
  for (const filter of filters) {
    conditions.push(await conditionSql(session, filter, gridColumn(filter.column, columns)));
  }
  return conditions.join(' AND ') || 'true';
}

/** The filters by which files can be left out: those whose value reads only one way. */
export function filterPredicates(
  filters: readonly RowFilter[],
  columns: readonly Column[],
): ColumnPredicate[] {
  return filters.flatMap((filter): ColumnPredicate[] => {
    const column = gridColumn(filter.column, columns);
    if (!('value' in filter)) return [{ column: column.name, op: filter.op, values: [] }];
    const op = (['=', '<', '<=', '>', '>='] as const).find((known) => known === filter.op);
    const value = plainValue(filter.value, column);
    return op && value !== undefined ? [{ column: column.name, op, values: [value] }] : [];
  });
}

function plainValue(text: string, column: Column): string | number | undefined {
  if (isNumeric(column)) return /^-?\d{1,15}$/.test(text) ? Number(text) : undefined;
  const isDate = column.type === 'DATE' && /^\d{4}-\d\d-\d\d$/.test(text);
  return isDate || column.type === 'VARCHAR' ? text : undefined;
}

export function sortTerms(sort: readonly SortKey[], columns: readonly Column[]): string[] {
  return sort.map(
    ({ column, descending }) =>
      `${quoteName(gridColumn(column, columns).name)} ${descending ? 'DESC' : 'ASC'} NULLS LAST`,
  );
}

function gridColumn(name: string, columns: readonly Column[]): Column {
  return columnNamed(name, columns, 'This result', { reason: 'usage' });
}

async function conditionSql(session: Session, filter: RowFilter, column: Column): Promise<string> {
  const name = quoteName(column.name);
  if (!('value' in filter)) return `${name} IS ${filter.op === 'is null' ? '' : 'NOT '}NULL`;
  const text = quoteText(filter.value);
  if (filter.op === 'contains') return `contains(lower(${name}::VARCHAR), lower(${text}))`;

  // Requests come from a webview, so not even the operator is taken on trust.
  const op = COMPARISONS.find((known) => known === filter.op);
  if (!op) throw new MedallionError('usage', `There is no filter "${filter.op}".`);
  const refuse = (example: string): MedallionError =>
    new MedallionError(
      'usage',
      `"${filter.value}" cannot be compared with ${column.name}, which is ${column.type}. ${example}`,
    );

  if (isNumeric(column)) {
    const number = filter.value.trim();
    // A bare literal keeps every digit, where a cast to the column's type would round 2.5 to 3.
    if (NUMBER.test(number)) return `${name} ${op} (${number})`;
    if (NOT_FINITE.test(number)) return `${name} ${op} ${quoteText(number)}::DOUBLE`;
    throw refuse('Type a number such as 1234.5.');
  }
  if (!PARSED_TYPE.test(column.type)) return `${name}::VARCHAR ${op} ${text}`;
  const { valid } = await session.row<{ valid: boolean }>(
    `SELECT TRY_CAST(${text} AS ${column.type}) IS NOT NULL AS valid`,
  );
  if (valid) return `${name} ${op} CAST(${text} AS ${column.type})`;
  throw refuse('Type it as the cells show it.');
}
