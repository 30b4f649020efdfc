import { MedallionError } from '../../core/errors.ts';
import { isObjectAddress } from '../../core/object-address.ts';
import { quoteName, quoteText } from '../../core/sql-text.ts';
import { FAILED_CHECKS, type Column, type TableVersions } from '../../protocol/tables.ts';
import { ownerOfDroppedRows, sameName } from '../catalog.ts';
import { emptyRelation } from '../columns.ts';
import { rangeSql } from '../delta/scan-range.ts';
import { countRows, scanSql } from '../delta/scan.ts';
import type { PointInTime, Snapshot } from '../delta/table.ts';
import type { Session } from '../duckdb.ts';
import type { Lakehouse, TableSnapshot } from '../lakehouse.ts';
import { editSql, sqlAt, type Edit, type MappedSql } from './mapped-sql.ts';
import { tableReferences, type TableReference } from './references.ts';
import { rowsNeeded } from './rows-needed.ts';
import { skipPredicates } from './skipping.ts';
import { explained, sqlError } from './sql-errors.ts';
import type { Statement } from './statement.ts';
import type { AsOf } from './time-travel.ts';
import { viewEdits } from './view-edits.ts';

/** The columns that tables will have once they are built, by table name. */
export type StandIns = ReadonlyMap<string, Column[]>;

/** How often each table has been given a view in a session. */
const viewCounts = new WeakMap<Session, Map<string, number>>();

/** Ties the tables that queries name to versions, and sees each table at one moment throughout. */
export class Binder {
  /** The newest version read of each table. */
  readonly inputs: TableVersions = {};
  readonly lakehouse: Lakehouse;
  readonly session: Session;
  readonly #versions: TableVersions;
  /** Set when queries are only being checked, and will not run. */
  readonly #standIns: StandIns | undefined;
  readonly #snapshots = new Map<string, TableSnapshot>();

  constructor(
    lakehouse: Lakehouse,
    session: Session,
    options: { versions?: TableVersions; standIns?: StandIns } = {},
  ) {
    this.lakehouse = lakehouse;
    this.session = session;
    this.#versions = options.versions ?? {};
    this.#standIns = options.standIns;
  }

  /** The query with a temporary view in place of each table, and with any further edits. */
  async bind(statement: Statement, edits: readonly Edit[] = []): Promise<MappedSql> {
    const views = new Map<TableReference, string>();
    for (const reference of tableReferences(statement)) {
      const view = this.#newViewName(reference.name);
      await locatedIn(statement, reference, async () => {
        const relation = await this.#relation(statement, reference);
        await this.session.run(`CREATE TEMP VIEW ${quoteName(view)} AS ${relation}`);
      });
      views.set(reference, view);
    }
    return editSql(statement.source, [...viewEdits(statement, views), ...edits]);
  }

  async snapshot(name: string, asOf?: AsOf): Promise<TableSnapshot> {
    const key = JSON.stringify([name.toLowerCase(), asOf]);
    const found =
      this.#snapshots.get(key) ??
      (await this.lakehouse.snapshot(this.session, name, await this.#moment(name, asOf)));
    this.#snapshots.set(key, found);
    this.inputs[found.name] = Math.max(found.version, this.inputs[found.name] ?? 0);
    return found;
  }

  async columns(name: string): Promise<Column[]> {
    return this.#standIn(name) ?? (await this.snapshot(name)).snapshot.columns;
  }

  async #relation(statement: Statement, reference: TableReference): Promise<string> {
    const standIn = reference.asOf ? undefined : this.#standIn(reference.name);
    if (standIn) return emptyRelation(standIn);
    const { snapshot } = await this.snapshot(reference.name, reference.asOf);
    const skip = skipPredicates(statement.tree, reference, snapshot.columns);
    const isRemote = isObjectAddress(snapshot.storage.root);
    const enough = isRemote ? await this.#enoughOf(snapshot, statement, reference) : undefined;
    return enough ?? scanSql(this.session, snapshot, { skip });
  }

  /** Files are fetched before DuckDB runs, so what it would never read must be foreseen. */
  async #enoughOf(
    snapshot: Snapshot,
    statement: Statement,
    reference: TableReference,
  ): Promise<string | undefined> {
    const needed = this.#standIns ? 0 : rowsNeeded(statement.tree, reference);
    if (needed === undefined) return undefined;
    if (needed !== 'count') return rangeSql(this.session, snapshot, { offset: 0, limit: needed });
    return `FROM range(${await countRows(this.session, snapshot)})`;
  }

  #standIn(name: string): Column[] | undefined {
    const owner = ownerOfDroppedRows(name);
    const columns = [...(this.#standIns ?? [])].find(([table]) =>
      sameName(table, owner ?? name),
    )?.[1];
    return columns && owner !== undefined ? [...columns, FAILED_CHECKS] : columns;
  }

  async #moment(name: string, asOf?: AsOf): Promise<PointInTime | undefined> {
    if (!asOf) {
      const owner = ownerOfDroppedRows(name) ?? name;
      const pinned = Object.entries(this.#versions).find(([table]) => sameName(table, owner));
      return pinned && { version: pinned[1] };
    }
    if ('version' in asOf) return asOf;
    const { millis } = await this.session.row<{ millis: bigint | null }>(
      `SELECT epoch_ms(TRY_CAST(${quoteText(asOf.timestamp)} AS TIMESTAMPTZ)) AS millis`,
    );
    if (millis !== null) return { timestamp: new Date(Number(millis)) };
    throw new MedallionError(
      'sql',
      `"${asOf.timestamp}" is not a timestamp. Write it as '2024-03-01 12:00:00', in UTC or with an offset.`,
    );
  }

  #newViewName(table: string): string {
    const counts = viewCounts.get(this.session) ?? new Map<string, number>();
    const count = (counts.get(table.toLowerCase()) ?? 0) + 1;
    viewCounts.set(this.session, counts.set(table.toLowerCase(), count));
    return count === 1 ? table : `${table}#${count}`;
  }
}

/** Points a failure to open a table at the place where the query names it. */
export async function locatedIn<T>(
  statement: Statement,
  reference: TableReference,
  work: () => Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const location = statement.source.locate(reference.start);
    const known = explained(error, sqlAt(reference.name, undefined));
    if (!(known instanceof MedallionError) || known.location) throw known;
    throw sqlError(known.message, location, known.reason, known);
  }
}
