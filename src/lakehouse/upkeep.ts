import { compactTable, type Compaction } from './delta/compact.ts';
import { restoreTable } from './delta/restore.ts';
import { requireFiles } from './delta/scan.ts';
import type { DeltaTable } from './delta/table.ts';
import { vacuumTable, type VacuumOptions } from './delta/vacuum.ts';
import type { Session } from './duckdb.ts';
import { SIDE_TABLES, sideTable, sideVersion } from './side-tables.ts';

/** Side tables follow by the restored version's note, so its loaded rows must still be there. */
export async function restoreWithSideTables(
  session: Session,
  table: DeltaTable,
  version: number,
): Promise<{ version: number }> {
  const rawVersion = await sideVersion(await table.snapshot(session, { version }), 'raw');
  if (rawVersion !== undefined) {
    const loaded = await sideTable(table, 'raw').snapshot(session, { version: rawVersion });
    await requireFiles(loaded, loaded.files);
  }
  return restoreTable(session, table, version);
}

/** A version pins its dropped rows' files, so only loaded rows are compacted. */
export async function compactWithSideTables(
  session: Session,
  table: DeltaTable,
): Promise<Compaction> {
  const own = await compactTable(session, table);
  const raw = sideTable(table, 'raw');
  if (!(await raw.exists())) return own;
  const { filesRemoved, filesAdded } = await compactTable(session, raw);
  return {
    version: own.version,
    filesRemoved: own.filesRemoved + filesRemoved,
    filesAdded: own.filesAdded + filesAdded,
  };
}

/** A version that is kept keeps its dropped and loaded rows too. */
export async function vacuumWithSideTables(
  session: Session,
  table: DeltaTable,
  options: VacuumOptions,
): Promise<{ files: string[]; bytes: number }> {
  let { files, bytes } = await vacuumTable(session, table, options);
  const latest = await table.snapshot(session);
  const kept = [latest];
  for (const version of options.keepVersions ?? []) {
    if (version < latest.version) kept.push(await table.snapshot(session, { version }));
  }

  for (const side of ['dropped', 'raw'] as const) {
    const inner = sideTable(table, side);
    if (!(await inner.exists())) continue;
    const versions = await Promise.all(kept.map((snapshot) => sideVersion(snapshot, side)));
    const keepVersions = versions.filter((version) => version !== undefined);
    const removed = await vacuumTable(session, inner, { ...options, keepVersions });
    files = files.concat(removed.files.map((file) => `${SIDE_TABLES[side].folder}/${file}`));
    bytes += removed.bytes;
  }
  return { files, bytes };
}
