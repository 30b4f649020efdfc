import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import type { Lookup } from '../project/model-schema.ts';
import type { Column } from '../protocol/tables.ts';
import { rankingColumns } from './build/key-order.ts';
import { findTable, qualifiedName } from './catalog.ts';
import { isNumeric } from '../protocol/column-types.ts';
import { columnNamed, findColumn, nameList } from './columns.ts';
import type { Binder } from './query/binder.ts';

interface Base {
  name: string;
  columns: Column[];
}

interface Feature {
  column: Column;
  /** Its entry in the select list. */
  selection: string;
}

interface Match {
  ours: Column;
  theirs: Column;
}

/** What one lookup joins to: a row for each key, and the columns of the base that it matches. */
export interface LookupSource {
  sql: string;
  key: Match[];
  asOf: Match | undefined;
}

/** Gives a relation to join to in place of `source.sql`, such as a copy in memory. */
type Substitute = (source: LookupSource) => Promise<string>;

/** The left joins that bring features to the rows of `base`, never adding or dropping one. */
export async function lookupJoins(
  binder: Binder,
  base: Base,
  lookups: readonly Lookup[],
  substitute?: Substitute,
): Promise<{ joins: string; features: Feature[] }> {
  const joins: string[] = [];
  const features: Feature[] = [];
  for (const [index, lookup] of lookups.entries()) {
    const alias = `lookup_${index}`;
    const { brought, ...source } = await lookupSource(binder, base, lookup);
    joins.push(joinSql(source, (await substitute?.(source)) ?? source.sql, alias));
    for (const { name, type } of brought) {
      const column = { name: lookup.prefix + name, type };
      if (findColumn(column.name, [...base.columns, ...features.map((f) => f.column)])) {
        throw invalid(
          `The lookup of ${lookup.table} brings "${column.name}", which is already a column. ` +
            'Give the lookup a prefix, or list its features.',
        );
      }
      const selection = `${alias}.${quoteName(name)} AS ${quoteName(column.name)}`;
      features.push({ column, selection });
    }
  }
  return { joins: joins.join(' '), features };
}

function joinSql({ key, asOf }: LookupSource, relation: string, alias: string): string {
  const compare = ({ ours, theirs }: Match, operator: string): string =>
    `base.${quoteName(ours.name)} ${operator} ${alias}.${quoteName(theirs.name)}`;
  const conditions = key.map((match) => compare(match, '='));
  if (asOf) conditions.push(compare(asOf, '>='));
  return `${asOf ? 'ASOF ' : ''}LEFT JOIN (${relation}) AS ${alias} ON ${conditions.join(' AND ')}`;
}

async function lookupSource(
  binder: Binder,
  base: Base,
  lookup: Lookup,
): Promise<LookupSource & { brought: Column[] }> {
  const columns = await binder.columns(lookup.table);
  const named = (name: string): Column => columnNamed(name, columns, lookup.table);
  const { key, timestamp, latest } = declaredKey(binder, lookup, named);

  const on = lookup.on ?? key.map(({ name }) => name);
  if (on.length !== key.length) {
    throw invalid(
      `The key of ${lookup.table} is ${nameList(key)}, so "on" must list as many columns.`,
    );
  }
  const match = (name: string, theirs: Column): Match => {
    const ours = columnNamed(name, base.columns, base.name);
    refuseUnlikeTypes(ours, theirs, lookup);
    return { ours, theirs };
  };
  const matches = key.map((column, index) => match(on[index] ?? '', column));
  const asOf = timestamp && match(lookup.as_of ?? '', timestamp);

  const identity = timestamp ? [...key, timestamp] : key;
  const brought =
    lookup.features?.map(named) ??
    columns.filter((column) => !identity.includes(column) && column.name !== '_file');

  // A table that was never built with its key, or someone else's, may hold a key twice.
  const order = greatestFirst(rankingColumns(columns, { identity, latest }));
  const unique = `SELECT ${nameList([...new Set([...identity, ...brought])])}
    FROM ${qualifiedName(lookup.table)}
    QUALIFY row_number() OVER (PARTITION BY ${nameList(identity)} ${order}) = 1`;
  return { sql: unique, key: matches, asOf, brought };
}

/** The order that decides which of the rows with one key is kept: the first. */
export function greatestFirst(columns: readonly Column[]): string {
  const terms = columns.map(({ name }) => `${quoteName(name)} DESC NULLS LAST`);
  return terms.length > 0 ? `ORDER BY ${terms.join(', ')}` : '';
}

function declaredKey(
  binder: Binder,
  lookup: Lookup,
  named: (name: string) => Column,
): { key: Column[]; timestamp: Column | undefined; latest: Column | undefined } {
  const spec = findTable(binder.lakehouse.project, lookup.table)?.spec;
  if (!spec || spec.key.length === 0) {
    throw invalid(`${lookup.table} has no key to look features up by. Declare it with key: [...].`);
  }
  if (lookup.as_of !== undefined && spec.timestamp === undefined) {
    throw invalid(
      `as_of needs to know when each row of ${spec.name} became true. Give it timestamp: COLUMN.`,
    );
  }
  // Taking the latest row unasked would let a model learn from the future.
  if (lookup.as_of === undefined && spec.timestamp !== undefined) {
    throw invalid(
      `${spec.name} changes over time. Give the lookup as_of: COLUMN to say which moment counts.`,
    );
  }
  const timestamp = spec.timestamp === undefined ? undefined : named(spec.timestamp);
  const latest = spec.latest === undefined ? undefined : named(spec.latest);
  return { key: spec.key.map(named).filter((column) => column !== timestamp), timestamp, latest };
}

/** DuckDB would cast one side, under which "01" and "1" both match 1 and a row is doubled. */
function refuseUnlikeTypes(ours: Column, theirs: Column, lookup: Lookup): void {
  const family = (column: Column): string =>
    isNumeric(column) ? 'number' : /^(DATE|TIMESTAMP)/.test(column.type) ? 'time' : column.type;
  if (family(ours) === family(theirs)) return;
  throw invalid(
    `"${ours.name}" is ${ours.type}, but "${theirs.name}" of ${lookup.table} is ${theirs.type}. ` +
      "Cast one of them in its table's SQL.",
  );
}

function invalid(message: string): MedallionError {
  return new MedallionError('project', message);
}
