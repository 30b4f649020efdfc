import type { TableVersions } from '../protocol/tables.ts';
import type { Lakehouse } from './lakehouse.ts';

/** Whether each table still has the rows it had at that version. A compaction changes none. */
export async function areLatest(lakehouse: Lakehouse, versions: TableVersions): Promise<boolean> {
  for (const [name, version] of Object.entries(versions)) {
    const latest = (await lakehouse.describe(name))?.version ?? -1;
    if (latest < version) return false;
    const since = latest === version ? [] : await lakehouse.table(name).history(latest - version);
    if (since.some((commit) => commit.data_change || commit.schema_change)) return false;
  }
  return true;
}
