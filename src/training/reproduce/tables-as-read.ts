import { existsSync } from 'node:fs';
import { MedallionError, type SourceLocation } from '../../core/errors.ts';
import { isObjectAddress, resolvePlace } from '../../core/object-address.ts';
import type { Task } from '../../core/task.ts';
import { findTable } from '../../lakehouse/catalog.ts';
import { requireFiles } from '../../lakehouse/delta/scan.ts';
import type { Lakehouse } from '../../lakehouse/lakehouse.ts';
import type { Project, TableSpec } from '../../project/project.ts';
import type { RunSettings } from './run-settings.ts';

/** The project with only these tables, each declared as it was and to be read in place. */
export function projectAsItWas(
  project: Project,
  tables: RunSettings['tables'],
  location: SourceLocation,
): Project {
  const undeclared = { ...project, tables: new Map<string, TableSpec>() };
  const specs = Object.entries(tables).map(([name, { key, timestamp, delta }]): TableSpec => {
    const then =
      delta === undefined
        ? findTable(undeclared, name)?.folder
        : resolvePlace(project.folder, delta);
    // A table that has been moved is looked for where `medallion.yaml` has it now.
    const now = findTable(project, name);
    const remains = then !== undefined && (isObjectAddress(then) ? !now?.spec : existsSync(then));
    const folder = remains ? then : now?.folder;
    const rules = { key, timestamp, expect: [], kmeans: {}, partition_by: [] };
    return { name, kind: 'delta', folder: folder ?? '', locate: () => location, ...rules };
  });
  return { ...project, tables: new Map(specs.map((spec) => [spec.name, spec])) };
}

/** Says at once, and in the run's terms, if a version that it read is gone. */
export async function checkTablesRemain(
  lakehouse: Lakehouse,
  tables: RunSettings['tables'],
  task: Task,
): Promise<void> {
  using session = await lakehouse.session(task.signal);
  for (const [name, { version, id }] of Object.entries(tables)) {
    const gone = (why: string, cause?: unknown): MedallionError =>
      new MedallionError(
        'not-found',
        `This run cannot be reproduced: it read version ${version} of ${name}, ${why}. ` +
          'Restore the table from a backup, or train on the newest version.',
        { cause },
      );
    const explain = (why: string) => (error: unknown) => {
      const isAbsence = error instanceof MedallionError && /^(not-found|data)$/.test(error.reason);
      throw isAbsence ? gone(why, error) : error;
    };
    const table = lakehouse.table(name);
    if (!(await table.exists())) throw gone('and that table no longer exists');
    const snapshot = await table
      .snapshot(session, { version })
      .catch(explain("which is no longer in the table's history"));
    await requireFiles(snapshot, snapshot.files).catch(
      explain('whose files have been vacuumed or deleted'),
    );
    if (snapshot.id !== id) {
      task.warn(`${name} was made anew since the run, so version ${version} may hold other rows.`);
    }
  }
}
