/** An aggregate by its partition columns is worked out again only where its input changed. */
import { quoteName, quoteText } from '../../../core/sql-text.ts';
import type { Column } from '../../../protocol/tables.ts';
import { findColumn } from '../../columns.ts';
import { partitionFields, partitionKey, partitionTextSql } from '../../delta/partition-values.ts';
import { filesThatMayMatch } from '../../delta/skipping.ts';
import type { AddFile, Snapshot } from '../../delta/table.ts';
import { sqlType, type Field } from '../../delta/schema.ts';
import { DuckDbError } from '../../duckdb-error.ts';
import type { Binder } from '../../query/binder.ts';
import { sql, type Edit, type MappedSql } from '../../query/mapped-sql.ts';
import type { TableReference } from '../../query/references.ts';
import { skipPredicates } from '../../query/skipping.ts';
import type { Statement } from '../../query/statement.ts';
import { foldedName, nodesOf, type SyntaxNode } from '../../query/syntax-tree.ts';
import { isToken } from '../../query/tokens.ts';
import { NeedsFullBuild } from './full-build.ts';
import type { InputChange } from './last-build.ts';
import { bindToParts } from './partial-query.ts';
import { isAggregate } from './repeatable.ts';

/** Past this many values of a column, picking rows costs more than it saves. */
const MAX_TOUCHED_VALUES = 1000;
/** Types in which equal values have one spelling, unlike 0.0 and -0.0. */
const EXACT_TYPES = /^(BOOLEAN|VARCHAR|DATE|U?\w*INT|U?INTEGER|DECIMAL.*|TIMESTAMP( WITH.*)?)$/;

export type Driver = InputChange & { reference: TableReference };

export interface TouchedPartitions {
  /** What the query now gives for them. */
  rows: MappedSql;
  /** The table's files that hold them. */
  files: AddFile[];
  /** True of their rows. */
  condition: string;
}

interface PartitionColumn {
  field: Field;
  /** What the query selects for it. */
  expression: SyntaxNode;
}

/** `values` are spelled as in the log. */
type Touched = PartitionColumn & { values: (string | null)[] };

export async function touchedPartitions(
  binder: Binder,
  query: Statement,
  drivers: readonly Driver[],
  { table, columns }: { table: Snapshot; columns: Column[] },
): Promise<TouchedPartitions> {
  const partitions = partitionFields(table.schema, table.partitionColumns).map((field) => ({
    field,
    expression: groupedExpression(query.tree, columns, field.name),
  }));
  const touched = await touchedValues(binder, query, drivers, partitions);

  const condition = touched.map(isAmongSql).join(' AND ');
  const parts = drivers.map((driver) => ({
    reference: driver.reference,
    files: filesThatMayFeed(query, driver, touched),
  }));
  return {
    rows: sql`${await bindToParts(binder, query, parts)} WHERE ${condition}`,
    files: touched.reduce((files, column) => filesAmong(table, files, column), table.files),
    condition,
  };
}

/** In a query that groups, what is selected with no aggregate is the same for all of a group. */
function groupedExpression(select: SyntaxNode, columns: Column[], name: string): SyntaxNode {
  const items = select.select_list ?? [];
  const hasStar = items.flatMap(nodesOf).some((node) => node.class === 'STAR');
  const column = findColumn(name, columns);
  const item = column && items[columns.indexOf(column)];
  if (!item || hasStar || items.length !== columns.length) {
    throw new NeedsFullBuild('its query aggregates, and does not list its columns one by one');
  }
  // A name may stand for another item of the list, and that one may be an aggregate.
  const aliases = items.flatMap(({ alias }, at) =>
    alias !== undefined && items[at] !== item ? foldedName(alias) : [],
  );
  const mayAggregate = (node: SyntaxNode): boolean =>
    isAggregate(node) || (node.column_names ?? []).some((it) => aliases.includes(foldedName(it)));
  if (nodesOf(item).some(mayAggregate)) {
    throw new NeedsFullBuild(`its query does not group by the partition column "${name}"`);
  }
  if (EXACT_TYPES.test(column.type)) return item;
  throw new NeedsFullBuild(`its partition column "${name}" is ${column.type}`);
}

/** The partitions of the groups that gained or lost a row. */
async function touchedValues(
  binder: Binder,
  query: Statement,
  drivers: readonly Driver[],
  partitions: readonly PartitionColumn[],
): Promise<Touched[]> {
  const groups: string[] = [];
  for (const side of ['added', 'removed'] as const) {
    if (side === 'removed' && drivers.every(({ removed }) => removed.length === 0)) continue;
    const parts = drivers.map((driver) => ({ reference: driver.reference, files: driver[side] }));
    groups.push((await bindToParts(binder, query, parts, withoutHaving(query))).text);
  }
  const lists = partitions.map(
    ({ field }) => `coalesce(list(DISTINCT ${partitionTextSql(field)}), [])`,
  );
  const { found } = await binder.session
    .row<{ found: (string | null)[][] }>(
      `SELECT [${lists.join(', ')}] AS found FROM (${groups.join(' UNION ALL ')})`,
    )
    .catch((error: unknown) => {
      // An expression may fail on a part of a group, and still hold for the whole.
      if (!(error instanceof DuckDbError)) throw error;
      throw new NeedsFullBuild('its query fails on the changed rows alone', { cause: error });
    });

  return partitions.map((partition, at) => {
    const values = found[at] ?? [];
    if (values.length > MAX_TOUCHED_VALUES) {
      throw new NeedsFullBuild(`more than ${MAX_TOUCHED_VALUES} of its partitions changed`);
    }
    // The log does not tell an empty text from null.
    return { ...partition, values: values.includes('') ? [...values, null] : values };
  });
}

/** A group that HAVING leaves out for its new rows alone may pass with its old ones. */
function withoutHaving({ tree, tokens }: Statement): Edit[] {
  if (tree.having === undefined) return [];
  const [keyword, another] = tokens.filter((token) => isToken(token, 'having'));
  if (!keyword || another) throw new NeedsFullBuild('its query has more than one HAVING');
  return [{ start: keyword.start, end: keyword.end, text: 'HAVING true OR ' }];
}

function isAmongSql({ field, values }: Touched): string {
  const column = quoteName(field.name);
  const known = values.flatMap((value) =>
    value === null ? [] : `CAST(${quoteText(value)} AS ${sqlType(field.type)})`,
  );
  const tests = [
    ...(known.length > 0 ? [`${column} IN (${known.join(', ')})`] : []),
    ...(values.includes(null) ? [`${column} IS NULL`] : []),
  ];
  return `(${tests.join(' OR ') || 'false'})`;
}

function filesAmong(table: Snapshot, files: AddFile[], { field, values }: Touched): AddFile[] {
  const byColumn = { ...table, partitionColumns: [field.name] };
  const keys = new Set(
    values.map((value) =>
      partitionKey(byColumn, {
        path: '',
        dataChange: false,
        partitionValues: { [field.name]: value },
      }),
    ),
  );
  return files.filter((file) => keys.has(partitionKey(byColumn, file)));
}

/** Skips an input's files as if the query had a WHERE for the touched partitions. */
function filesThatMayFeed(
  { tree }: Statement,
  { reference, snapshot }: Driver,
  touched: readonly Touched[],
): AddFile[] {
  const predicates = touched.flatMap(({ expression, values }) => {
    if (values.includes(null)) return [];
    const constants = values.map((value) => ({
      value: { type: { id: 'VARCHAR' }, is_null: false, value },
    }));
    const where_clause = { type: 'COMPARE_IN', children: [expression, ...constants] };
    return skipPredicates(
      { from_table: tree.from_table, where_clause },
      reference,
      snapshot.columns,
    );
  });
  return filesThatMayMatch(snapshot, snapshot.files, predicates);
}
