import type { Task } from '../core/task.ts';
import {
  compactWithSideTables,
  restoreWithSideTables,
  vacuumWithSideTables,
} from '../lakehouse/upkeep.ts';
import type { Params, Result } from '../protocol/requests.ts';
import type { Services } from '../registry/services.ts';
import { pinsOf } from './pins.ts';

export async function restore(
  { lakehouse }: Services,
  { table, version }: Params<'tables/restore'>,
  task: Task,
): Promise<Result<'tables/restore'>> {
  using session = await lakehouse.session(task.signal);
  return {
    table,
    ...(await restoreWithSideTables(session, lakehouse.writableTable(table), version)),
  };
}

export async function compact(
  { lakehouse }: Services,
  { table }: Params<'tables/compact'>,
  task: Task,
): Promise<Result<'tables/compact'>> {
  using session = await lakehouse.session(task.signal);
  const done = await compactWithSideTables(session, lakehouse.writableTable(table));
  const { version, filesRemoved: files_removed, filesAdded: files_added } = done;
  return { table, version, files_removed, files_added };
}

/** Whatever their age, the versions that anyone's registered models were trained on stay readable. */
export async function vacuum(
  { lakehouse, project }: Services,
  { table, retain_hours, dry_run = false }: Params<'tables/vacuum'>,
  task: Task,
): Promise<Result<'tables/vacuum'>> {
  const stored = lakehouse.writableTable(table);
  const pins = await pinsOf(project, stored, { dryRun: dry_run });
  const keepVersions = [...new Set(pins.map((pin) => pin.table_version))].sort((a, b) => a - b);

  using session = await lakehouse.session(task.signal);
  const options = { retainHours: retain_hours, keepVersions, dryRun: dry_run };
  const removed = await vacuumWithSideTables(session, stored, options);
  return { table, dry_run, kept_versions: keepVersions, kept_for: pins, ...removed };
}
