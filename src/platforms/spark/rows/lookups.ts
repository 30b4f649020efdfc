import { rankingColumns } from '../../../lakehouse/build/key-order.ts';
import { findTable } from '../../../lakehouse/catalog.ts';
import { columnNamed } from '../../../lakehouse/columns.ts';
import type { Binder } from '../../../lakehouse/query/binder.ts';
import type { Lookup } from '../../../project/model-schema.ts';
import { FILE_COLUMN } from '../../../training/check-model.ts';
import { greatestFirst, name, names } from '../sql-text.ts';

/** One join of `lookupJoins`, in Spark's SQL. The lookup must have passed that function's checks. */
export async function lookupJoin(
  binder: Binder,
  lookup: Lookup,
  { view, alias }: { view: string; alias: string },
): Promise<{ join: string; selections: string[] }> {
  const columns = await binder.columns(lookup.table);
  const named = (column: string) => columnNamed(column, columns, lookup.table);
  const spec = findTable(binder.lakehouse.project, lookup.table)?.spec;
  const time = spec?.timestamp === undefined ? undefined : named(spec.timestamp);
  const key = (spec?.key ?? []).map(named).filter((column) => column !== time);
  const identity = time ? [...key, time] : key;
  const others = columns.filter((column) => !identity.includes(column));
  const brought = lookup.features?.map(named) ?? others.filter((it) => it.name !== FILE_COLUMN);

  const latest = spec?.latest === undefined ? undefined : named(spec.latest);
  const order = greatestFirst(rankingColumns(columns, { identity, latest }));
  const rank = `row_number() OVER (PARTITION BY ${names(identity)} ${order})`;
  let rows = `SELECT * FROM (SELECT *, ${rank} AS __rank FROM ${view}) WHERE __rank = 1`;
  const conditions = key.map(
    (column, at) => `base.${name(lookup.on?.[at] ?? column.name)} = ${alias}.${name(column.name)}`,
  );
  if (time) {
    // A row holds from its own time until that of the next with its key.
    const [since, moment] = [name(time.name), `base.${name(lookup.as_of ?? '')}`];
    const next = `lead(${since}) OVER (PARTITION BY ${names(key)} ORDER BY ${since})`;
    rows = `SELECT *, ${next} AS __until FROM (${rows})`;
    conditions.push(
      `${moment} >= ${alias}.${since}`,
      `(${moment} >= ${alias}.__until) IS NOT TRUE`,
    );
  }
  return {
    join: `LEFT JOIN (${rows}) AS ${alias} ON ${conditions.join(' AND ')}`,
    selections: brought.map(
      (it) => `${alias}.${name(it.name)} AS ${name(lookup.prefix + it.name)}`,
    ),
  };
}
