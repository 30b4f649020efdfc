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

/** The versions that a note has for these inputs. One may have been renamed, so order decides. */
export function notedVersions(inputs: TableVersions, noted: TableVersions): TableVersions {
  const versions = Object.values(noted);
  return Object.fromEntries(Object.keys(inputs).map((name, at) => [name, versions[at] ?? 0]));
}
