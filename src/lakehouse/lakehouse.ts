import type { DuckDBInstance } from '@duckdb/node-api';
import { memoryLimit } from '../core/memory.ts';
import { isObjectAddress } from '../core/object-address.ts';
import type { Task } from '../core/task.ts';
import type { Project } from '../project/project.ts';
import type { Commit } from '../protocol/history.ts';
import type { ListedTable, TableInfo, TableVersions } from '../protocol/tables.ts';
import type { OpenCluster } from './build/cluster.ts';
import { findTable, missingTable, ownerOfDroppedRows, type CatalogEntry } from './catalog.ts';
import { countRows } from './delta/scan.ts';
import type { Snapshot } from './delta/snapshot.ts';
import { DeltaTable, type PointInTime } from './delta/table.ts';
import { openDatabase, Session } from './duckdb.ts';
import { Binder, type StandIns } from './query/binder.ts';
import { openConfinedDatabase, reachOfTables } from './query/read-only-database.ts';
import { readTable, type ReadOptions, type TableRead } from './read-table.ts';
import { storedSpelling } from './remote-layers.ts';
import { droppedRowsSnapshot } from './side-tables.ts';
import { TableList } from './table-list.ts';
import { isNoLongerDeclared, undeclaredWarning } from './undeclared.ts';
import { refuseUnwritable } from './writable.ts';

/** For dropped rows, `name`, `version` and `table` are those of the table that dropped them. */
export interface TableSnapshot {
  name: string;
  version: number;
  table: DeltaTable;
  snapshot: Snapshot;
}

/** The tables that each listener has been warned of. */
const warnedOf = new WeakMap<Task['warn'], Set<string>>();

const noCluster = () => Promise.reject(new Error('This lakehouse was opened with no cluster.'));

/** A project's tables. It remembers nothing that an outside commit could make untrue. */
export class Lakehouse implements Disposable {
  project: Project;
  /** Hears of the tables that are read although they are no longer declared. */
  warn: Task['warn'] | undefined;
  readonly openCluster: OpenCluster;
  /** Set where another system runs the SQL that users type. It gives the result as a relation. */
  readonly delegate?: (session: Session, query: string) => Promise<string>;
  readonly #list = new TableList(this);
  /** The letter case in which undeclared tables were found in object storage, by the name asked for. */
  readonly #spellings = new Map<string, string>();
  readonly #tables = new Map<string, DeltaTable>();
  #database: Promise<DuckDBInstance> | undefined;
  #confined: { reach: string; database: Promise<DuckDBInstance> } | undefined;

  constructor(project: Project, openCluster: OpenCluster = noCluster) {
    this.project = project;
    this.openCluster = openCluster;
  }

  /** May write anywhere, so it runs the project's own SQL and nobody else's. */
  async session(signal?: AbortSignal): Promise<Session> {
    return Session.open(await (this.#database ??= openDatabase()), signal);
  }

  /** Can reach the tables' files and nothing else. */
  async readOnlySession(signal?: AbortSignal): Promise<Session> {
    const reach = await reachOfTables(this);
    // What a confined database may reach is frozen, so a new table needs a new database.
    if (this.#confined?.reach !== JSON.stringify([reach, memoryLimit()])) {
      closeLater(this.#confined?.database);
      this.#confined = {
        reach: JSON.stringify([reach, memoryLimit()]),
        database: openConfinedDatabase(reach),
      };
    }
    return Session.open(await this.#confined.database, signal);
  }

  /** The table need not exist yet. */
  table(name: string): DeltaTable {
    const entry = findTable(this.project, this.#spellings.get(name) ?? name);
    if (!entry) throw missingTable(this.project, name);
    const table =
      this.#tables.get(entry.folder) ?? new DeltaTable(entry.folder, this.project.folder);
    this.#tables.set(entry.folder, table);
    return table;
  }

  writableTable(name: string): DeltaTable {
    refuseUnwritable(this.project, name);
    return this.table(name);
  }

  async snapshot(session: Session, name: string, at?: PointInTime): Promise<TableSnapshot> {
    const entry = await this.#existing(name);
    if (entry) {
      const table = this.table(name);
      const snapshot = await table.snapshot(session, at);
      if (!entry.spec) await this.#warnIfUndeclared(entry.name, snapshot);
      return { name: entry.name, version: snapshot.version, table, snapshot };
    }
    const ownerName = ownerOfDroppedRows(name);
    if (ownerName === undefined) throw missingTable(this.project, name);
    const owner = await this.snapshot(session, ownerName, at);
    return { ...owner, snapshot: await droppedRowsSnapshot(session, owner) };
  }

  /** Without `wait`, a slow server's tables are as it last told of them, or else pending. */
  list({ wait = true }: { wait?: boolean } = {}): Promise<ListedTable[]> {
    return this.#list.get(wait);
  }

  /** Rises when a list that did not wait turns out to be out of date. */
  get listRevision(): number {
    return this.#list.revision;
  }

  async describe(name: string): Promise<TableInfo | undefined> {
    const entry = await this.#existing(name);
    if (!entry) return undefined;
    using session = await this.session();
    const snapshot = await this.table(name).snapshot(session);
    return {
      name: entry.name,
      version: snapshot.version,
      rows: await countRows(session, snapshot),
      columns: snapshot.columns,
      description: entry.spec?.description ?? snapshot.description,
      ...((await isNoLongerDeclared(this.project, entry.name, snapshot)) && { undeclared: true }),
    };
  }

  /** Newest first. */
  async history(name: string, limit?: number): Promise<Commit[]> {
    if (!(await this.#existing(name))) throw missingTable(this.project, name);
    return this.table(name).history(limit);
  }

  /** `versions` pins the tables that it names, and the others are read at their latest. */
  read(
    session: Session,
    name: string,
    options: ReadOptions & { versions?: TableVersions; standIns?: StandIns } = {},
  ): Promise<TableRead> {
    return readTable(new Binder(this, session, options), name, options);
  }

  [Symbol.dispose](): void {
    closeLater(this.#database);
    closeLater(this.#confined?.database);
    this.#database = this.#confined = undefined;
  }

  async #warnIfUndeclared(name: string, snapshot: Snapshot): Promise<void> {
    const { warn } = this;
    if (!warn || !(await isNoLongerDeclared(this.project, name, snapshot))) return;
    const names = warnedOf.get(warn) ?? new Set();
    if (!names.has(name)) warn(undeclaredWarning(name));
    warnedOf.set(warn, names.add(name));
  }

  async #existing(name: string): Promise<CatalogEntry | undefined> {
    const entry = findTable(this.project, this.#spellings.get(name) ?? name);
    if (!entry || (await this.table(name).exists())) return entry;
    if (entry.spec || !isObjectAddress(entry.folder)) return undefined;
    const spelling = await storedSpelling(this.project, name);
    if (spelling === undefined) return undefined;
    this.#spellings.set(name, spelling);
    return (await this.table(name).exists()) ? findTable(this.project, spelling) : undefined;
  }
}

/** Waits for callers that are about to connect. Open sessions keep a closed database alive. */
function closeLater(database: Promise<DuckDBInstance> | undefined): void {
  void database?.then(
    (opened) => setTimeout(() => opened.closeSync(), 0),
    () => undefined,
  );
}
