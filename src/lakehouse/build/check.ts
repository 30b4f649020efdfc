import { locatedAt, MedallionError } from '../../core/errors.ts';
import { suggest } from '../../core/suggest.ts';
import { silentTask } from '../../core/task.ts';
import type { SourceTable, TableSpec } from '../../project/project.ts';
import type { Column } from '../../protocol/tables.ts';
import { findTable, sameName } from '../catalog.ts';
import { storedColumns } from '../delta/write.ts';
import type { Session } from '../duckdb.ts';
import { inspectSource } from '../ingest/inspect.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { Binder, type StandIns } from '../query/binder.ts';
import { explainErrors } from '../query/sql-errors.ts';
import { readTable, type ReadOptions } from '../read-table.ts';
import { refuseUnwritable } from '../writable.ts';
import { bindDefinedQuery, parseDefinition } from './definition.ts';
import { loadTarget } from './raw-rows.ts';
import { bindRules } from './rules.ts';
import { borrowedCentres } from './stored-centres.ts';

/**
 * Finds what would stop a table's build, without writing, and gives the columns it will have.
 * Those of a PIVOT with no IN list cannot be known ahead, and are `undefined`.
 */
export async function checkTable(
  lakehouse: Lakehouse,
  session: Session,
  spec: TableSpec,
  standIns: StandIns,
  { wholeFile = false, signal }: { wholeFile?: boolean; signal?: AbortSignal } = {},
): Promise<Column[] | undefined> {
  const binder = new Binder(lakehouse, session, { standIns });
  return locatedAt(spec.locate(), async () => {
    if (spec.kind === 'delta') {
      const columns = await locatedAt(spec.locate('delta'), () => binder.columns(spec.name));
      return (await bindRules(binder, spec, [], columns)).columns;
    }
    refuseUnwritable(lakehouse.project, spec.name);
    if (spec.engine === 'spark') {
      await using cluster = await lakehouse.openCluster(silentTask(signal));
      return await cluster.columns(binder, spec);
    }
    checkBorrowedCentres(lakehouse, spec);
    const definition = await parseDefinition(session, spec);

    let incoming: Column[];
    if (spec.kind === 'source') {
      incoming = await sourceColumns(binder, spec, wholeFile);
    } else {
      const rows = await bindDefinedQuery(binder, definition);
      if (definition.query?.columnsDependOnRows) return undefined;
      incoming = await explainErrors(rows, () => session.columns(rows.text));
    }
    return storedColumns((await bindRules(binder, spec, definition.checks, incoming)).columns);
  });
}

/** The columns that `Lakehouse.read` will give. */
export async function checkRead(
  lakehouse: Lakehouse,
  session: Session,
  name: string,
  options: ReadOptions,
  standIns: StandIns,
): Promise<Column[]> {
  return (await readTable(new Binder(lakehouse, session, { standIns }), name, options)).columns;
}

async function sourceColumns(
  { lakehouse, session }: Binder,
  spec: SourceTable,
  wholeFile: boolean,
): Promise<Column[]> {
  const own = lakehouse.table(spec.name);
  const target = await loadTarget(spec, own);
  const table = (await target.exists()) ? target : own;
  const { columns } = await locatedAt(spec.locate('source'), () =>
    inspectSource(session, lakehouse.project.folder, spec.source, spec.options, {
      wholeFile,
      table,
    }),
  );
  return columns;
}

/** A lender that the project does not declare can only be checked when its centres are read. */
function checkBorrowedCentres({ project }: Lakehouse, spec: TableSpec): void {
  for (const { table, column, location } of borrowedCentres(spec)) {
    const lender = findTable(project, table)?.spec;
    const names = Object.keys(lender?.kmeans ?? {});
    if (!lender || lender.kind === 'delta' || names.some((name) => sameName(name, column)))
      continue;
    const message = `${table} has no k-means column "${column}". ${suggest(column, names)}`;
    throw new MedallionError('project', message, { location });
  }
}
