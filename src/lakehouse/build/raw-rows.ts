import type { SourceTable } from '../../project/project.ts';
import { restoreTable } from '../delta/restore.ts';
import { scanSql } from '../delta/scan.ts';
import type { DeltaTable } from '../delta/table.ts';
import { writeTable } from '../delta/write.ts';
import type { Session } from '../duckdb.ts';
import { SOURCE_PROPERTY } from '../ingest/load-record.ts';
import { lastChange } from '../last-change.ts';
import { sideTable, sideVersion } from '../side-tables.ts';
import { hasRules } from './rules.ts';

/**
 * The table that a source's files are loaded into. A key or an expectation must see every file's
 * rows, also those it once removed, so then they go to a side table. Once that exists it stays in
 * use, since it may hold rows whose files are gone.
 */
export async function loadTarget(spec: SourceTable, table: DeltaTable): Promise<DeltaTable> {
  const raw = sideTable(table, 'raw');
  return hasRules(spec) || (await raw.exists()) ? raw : table;
}

/**
 * Makes the side table hold just the rows that the table's latest version was made from. Otherwise
 * a file that failed an expectation, or that a restore undid, would stay loaded once it is removed.
 */
export async function windBackRawRows(session: Session, table: DeltaTable): Promise<void> {
  const raw = sideTable(table, 'raw');
  const current = await table.latest(session);
  if (!current) return raw.storage.clear();

  // A table that was loaded straight from its files, until it got its first rule.
  const record = current.properties[SOURCE_PROPERTY];
  if (record !== undefined) {
    const options = { mode: 'overwrite', properties: { [SOURCE_PROPERTY]: record } } as const;
    await writeTable(session, raw, await scanSql(session, current), options);
    return;
  }

  const [used, latest] = [await sideVersion(current, 'raw'), await raw.latest(session)];
  if (used !== undefined && latest && (await lastChange(latest)).version > used) {
    await restoreTable(session, raw, used);
  }
}
