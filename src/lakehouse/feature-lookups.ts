import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import type { Lookup } from '../project/model-schema.ts';
import type { Column } from '../protocol/tables.ts';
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

/** The left joins that bring features to the rows of `base`, never adding or dropping one. */
export async function lookupJoins(
  binder: Binder,
  base: Base,
  lookups: readonly Lookup[],
): Promise<{ joins: string; features: Feature[] }> {
  const joins: string[] = [];
  const features: Feature[] = [];
  for (const [index, lookup] of lookups.entries()) {
    const alias = `lookup_${index}`;
    const { join, brought } = await lookupJoin(binder, base, lookup, alias);
    joins.push(join);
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

async function lookupJoin(
  binder: Binder,
  base: Base,
  lookup: Lookup,
  alias: string,
): Promise<{ join: string; brought: Column[] }> {
  const columns = await binder.columns(lookup.table);
  const named = (name: string): Column => columnNamed(name, columns, lookup.table);
  const { key, timestamp } = declaredKey(binder, lookup, named);

  const on = lookup.on ?? key.map(({ name }) => name);
  if (on.length !== key.length) {
    throw invalid(
      `The key of ${lookup.table} is ${nameList(key)}, so "on" must list as many columns.`,
    );
  }
  const compare = (ours: string, operator: string, theirs: Column): string => {
    const column = columnNamed(ours, base.columns, base.name);
    refuseUnlikeTypes(column, theirs, lookup);
    return `base.${quoteName(column.name)} ${operator} ${alias}.${quoteName(theirs.name)}`;
  };
  const conditions = key.map((column, index) => compare(on[index] ?? '', '=', column));
  if (timestamp) conditions.push(compare(lookup.as_of ?? '', '>=', timestamp));

  const identity = timestamp ? [...key, timestamp] : key;
  const brought =
    lookup.features?.map(named) ??
    columns.filter((column) => !identity.includes(column) && column.name !== '_file');

  // A table that was never built with its key, or someone else's, may hold a key twice.
  const order = greatestFirst(columns.filter((column) => !identity.includes(column)));
  const unique = `SELECT ${nameList([...new Set([...identity, ...brought])])}
    FROM ${qualifiedName(lookup.table)}
    QUALIFY row_number() OVER (PARTITION BY ${nameList(identity)} ${order}) = 1`;
  const join = `${timestamp ? 'ASOF ' : ''}LEFT JOIN (${unique}) AS ${alias} ON ${conditions.join(' AND ')}`;
  return { join, brought };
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
): { key: Column[]; timestamp: Column | undefined } {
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
  return { key: spec.key.map(named).filter((column) => column !== timestamp), timestamp };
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
