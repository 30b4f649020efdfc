import path from 'node:path';
import type { SourceTable } from '../../project/project.ts';
import { scanSql } from '../delta/scan.ts';
import { DeltaTable } from '../delta/table.ts';
import { writeTable } from '../delta/write.ts';
import type { Session } from '../duckdb.ts';
import { SOURCE_PROPERTY } from '../ingest/load-record.ts';
import { hasRules } from './rules.ts';

/**
 * The table that a source's files are loaded into. A key or an expectation must see every file's
 * rows, also those it once removed, so then they go to a side table. Once that exists it stays in
 * use, since it may hold rows whose files are gone.
 */
export async function loadTarget(spec: SourceTable, table: DeltaTable): Promise<DeltaTable> {
  const raw = new DeltaTable(path.join(table.folder, '_raw'));
  return hasRules(spec) || (await raw.exists()) ? raw : table;
}

/** When a loaded table gets its first rule, what it has loaded so far starts the side table. */
export async function carryOver(
  session: Session,
  table: DeltaTable,
  raw: DeltaTable,
): Promise<void> {
  const loaded = (await raw.exists()) ? undefined : await table.latest(session);
  const record = loaded?.properties[SOURCE_PROPERTY];
  if (!loaded || record === undefined) return;
  await writeTable(session, raw, await scanSql(session, loaded), {
    mode: 'overwrite',
    base: null,
    properties: { [SOURCE_PROPERTY]: record },
  });
}
