/** The rows of a table that came from files which are gone, so that nothing else holds them. */
import path from 'node:path';
import { quoteText } from '../core/sql-text.ts';
import type { Project, SourceTable } from '../project/project.ts';
import { findColumn } from './columns.ts';
import { scanSql } from './delta/scan.ts';
import type { DeltaTable, Snapshot } from './delta/table.ts';
import type { Session } from './duckdb.ts';
import { foreignChanges, lastOwnWrite } from './foreign-commits.ts';
import { namesStillThere } from './ingest/changes.ts';
import { readRecord, SOURCE_PROPERTY } from './ingest/load-record.ts';
import { FILE_COLUMN } from './ingest/plan/column-names.ts';
import { rowsAtStake } from './ingest/rows-at-stake.ts';
import { cameFrom } from './ingest/rows/stored-rows.ts';
import { sideTable, sideVersion } from './side-tables.ts';
import { SidecarFiles } from './sidecar-files.ts';

interface Place {
  project: Project;
  session: Session;
  table: DeltaTable;
}

/** Spark keeps no record of the files that it loads, so one is kept for it. */
interface SparkLoad {
  /** Of the build that read them. */
  fingerprint: unknown;
  source: string;
  files: string[];
}

const sparkLoads = (table: DeltaTable) => new SidecarFiles<SparkLoad>(table, 'spark');
const LAST_LOAD = 'last-load';

/** Such as "2 rows from landing/jan.csv". Undefined if every row can be loaded or built again. */
export async function irreplaceableRows(
  place: Place,
  current: Snapshot,
): Promise<string | undefined> {
  const { project, session } = place;
  const loaded = await loadedRows(place, current);
  const record = loaded && readRecord(loaded);
  if (!record) return missingFromSparkLoad(place, current);
  const stillThere = await namesStillThere(session, project.folder, record.source);
  const loadable = record.files.filter(({ name }) => stillThere.has(name));
  return rowsAtStake(session, await scanSql(session, loaded), `${cameFrom(loadable)} IS NOT TRUE`);
}

/** The table itself or its side table, whichever its files were loaded into. */
export async function loadedRows(
  { session, table }: Place,
  current: Snapshot,
): Promise<Snapshot | undefined> {
  if (SOURCE_PROPERTY in current.properties) return current;
  const foreign = await foreignChanges(current);
  const own = { ...current, version: (foreign.at(-1)?.version ?? current.version + 1) - 1 };
  const version = own.version < 0 ? undefined : await sideVersion(own, 'raw');
  return version === undefined ? undefined : sideTable(table, 'raw').snapshot(session, { version });
}

export async function recordSparkLoad(
  { project, session, table }: Place,
  { source }: SourceTable,
): Promise<void> {
  const fingerprint = await lastFingerprint(await table.snapshot(session));
  if ((await sparkLoads(table).read(LAST_LOAD))?.fingerprint === fingerprint) return;
  const files = [...(await namesStillThere(session, project.folder, source))];
  await sparkLoads(table).replace(LAST_LOAD, { fingerprint, source, files });
}

/** Reads rows only once a file is known to be gone, since such a table may be very large. */
async function missingFromSparkLoad(
  { project, session, table }: Place,
  current: Snapshot,
): Promise<string | undefined> {
  if (!findColumn(FILE_COLUMN, current.columns)) return undefined;
  const load = await sparkLoads(table).read(LAST_LOAD);
  if (!load || load.fingerprint !== (await lastFingerprint(current))) return undefined;
  const stillThere = await namesStillThere(session, project.folder, load.source);
  const gone = load.files.filter((name) => !stillThere.has(name));
  if (gone.length === 0) return undefined;
  // Spark writes a file's name without its folder.
  const names = gone.map((name) => quoteText(path.posix.basename(name))).join(', ');
  return rowsAtStake(session, await scanSql(session, current), `${FILE_COLUMN} IN (${names})`);
}

async function lastFingerprint(snapshot: Snapshot): Promise<unknown> {
  return (await lastOwnWrite(snapshot))?.info.medallion?.fingerprint;
}
