import type { TableVersions } from '../protocol/tables.ts';
import type { Lakehouse } from './lakehouse.ts';
import { lastChange } from './last-change.ts';

/** Whether each table still has the rows it had at that version. A compaction changes none. */
export async function areLatest(lakehouse: Lakehouse, versions: TableVersions): Promise<boolean> {
  using session = await lakehouse.session();
  for (const [name, version] of Object.entries(versions)) {
    const latest = await lakehouse.table(name).latest(session);
    if (!latest || latest.version < version) return false;
    if (latest.version > version && (await lastChange(latest)).version > version) return false;
  }
  return true;
}
