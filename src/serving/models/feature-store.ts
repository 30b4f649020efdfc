import { quoteName } from '../../core/sql-text.ts';
import { findColumn } from '../../lakehouse/columns.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { lookupJoins, type LookupSource } from '../../lakehouse/feature-lookups.ts';
import type { Lakehouse } from '../../lakehouse/lakehouse.ts';
import { Binder } from '../../lakehouse/query/binder.ts';
import { sqlAt } from '../../lakehouse/query/mapped-sql.ts';
import { parseStatement } from '../../lakehouse/query/statement.ts';
import type { Column } from '../../protocol/tables.ts';
import type { Origin } from '../../training/data/origin.ts';
import { exactTextSql, rowsSql } from '../requests/cell-sql.ts';
import { keyReader } from '../requests/cells.ts';
import { frameOf, type Frame } from '../requests/frame.ts';

/** A model's feature tables as they were at one moment, copied into memory and sorted by key. */
export interface FeatureStore extends Disposable {
  /** The columns of a request that features are found by. */
  matched: Column[];
  brought: Column[];
  /** One call at a time. A key that is not found gets nulls, as in batch scoring. */
  lookUp: (frame: Frame) => Promise<Frame>;
}

const POSITION = { name: '__position', type: 'INTEGER' };

export async function openFeatureStore(
  lakehouse: Lakehouse,
  origin: Origin,
): Promise<FeatureStore> {
  const session = await lakehouse.session();
  try {
    const store = await copyFeatures(new Binder(lakehouse, session), session, origin);
    return { ...store, [Symbol.dispose]: () => session[Symbol.dispose]() };
  } catch (error) {
    session[Symbol.dispose]();
    throw error;
  }
}

async function copyFeatures(
  binder: Binder,
  session: Session,
  { table, lookups }: Origin,
): Promise<Omit<FeatureStore, typeof Symbol.dispose>> {
  const matched: Column[] = [];
  let copies = 0;

  async function copy({ sql, key, asOf }: LookupSource): Promise<string> {
    for (const { ours } of asOf ? [...key, asOf] : key) {
      if (!findColumn(ours.name, matched)) matched.push(ours);
    }
    const name = `features_${copies++}`;
    const { text } = await binder.bind(await parseStatement(session, sqlAt(sql, undefined)));
    await session.run(`CREATE TEMP TABLE ${name} AS FROM (${text}) ORDER BY 1`);
    // Without this an as-of join would sort the whole table for each request.
    const wanted = key.map(
      ({ ours, theirs }) =>
        `${quoteName(theirs.name)} IN (SELECT ${quoteName(ours.name)} FROM base)`,
    );
    return `FROM ${name} WHERE ${wanted.join(' AND ') || 'true'}`;
  }

  const base = { name: table, columns: await binder.columns(table) };
  const { joins, features } = await lookupJoins(binder, base, lookups, copy);
  const brought = features.map(({ column }) => column);
  const names = brought.map(({ name }) => name);
  const readers = matched.map(keyReader);
  const selected = [POSITION.name, ...features.map(({ selection }) => selection)].join(', ');

  async function lookUp(frame: Frame): Promise<Frame> {
    const keys = readers.map((read) => read(frame));
    const rows = Array.from({ length: frame.rows }, (_, row) => [
      row,
      ...keys.map((cells) => cells[row] ?? null),
    ]);
    const found = await session.cells(
      `WITH base AS MATERIALIZED (${rowsSql([POSITION, ...matched], rows)})
       SELECT ${brought.map(exactTextSql).join(', ')}
       FROM (SELECT ${selected} FROM base ${joins}) ORDER BY ${POSITION.name}`,
    );
    return frameOf(frame.rows, names, (at) => found[at] ?? []);
  }
  return { matched, brought, lookUp };
}
