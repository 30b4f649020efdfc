/**
 * Plans a load so that the same files give the same table in any order of arrival, and so that the
 * table keeps the columns which no file accounts for.
 */
import { quoteName } from '../../core/sql-text.ts';
import { sourceColumnType, type SourceOptions } from '../../project/source-schema.ts';
import type { Column } from '../../protocol/tables.ts';
import { findColumn } from '../columns.ts';
import type { Snapshot } from '../delta/table.ts';
import type { Session } from '../duckdb.ts';
import type { Changes } from './changes.ts';
import type { FileSchema, LoadedFile } from './load-record.ts';
import { FILE_COLUMN, withFileColumn } from './plan/column-names.ts';
import { planLoad, type Plan } from './plan/plan.ts';
import type { Surveyor } from './plan/surveyor.ts';
import { noLongerThere } from './rows-at-stake.ts';
import { rowsNotFrom } from './rows/stored-rows.ts';
import { isNumeric, isTemporal } from './values/convert.ts';

export interface TablePlan extends Plan {
  /** The files' columns, then `_file`, then those that another writer added or filled. */
  tableColumns: Column[];
  /** The stored columns that another writer added. */
  foreignColumns: Column[];
  /** The loaded files that are read again. */
  reread: LoadedFile[];
  /** The loaded files whose stored rows go: those read again, and those dropped. */
  replaced: LoadedFile[];
}

export async function planTable(surveyor: Surveyor, changes: Changes): Promise<TablePlan> {
  const { base, loaded, discarded, superseded } = changes;
  const recorded = [...loaded, ...discarded, ...superseded];
  const ofFiles = new Set(recorded.flatMap(columnsIn).map(({ name }) => name.toLowerCase()));
  const stored = (base?.columns ?? []).filter(({ name }) => name !== FILE_COLUMN);
  // A table whose files were all dropped has no record left of which columns were theirs.
  const foreignColumns = stored.filter(
    ({ name }) => recorded.length > 0 && !ofFiles.has(name.toLowerCase()),
  );
  const own = stored.filter((column) => !foreignColumns.includes(column));

  const plan = await planFiles(surveyor, changes, own);
  const read = new Set(plan.files.map(({ source }) => source.name));
  const reread = loaded.filter(({ name }) => read.has(name));
  const replaced = [...reread, ...discarded, ...superseded];
  const unplanned = stored.filter(({ name }) => !findColumn(name, plan.columns));
  const others: Column[] = [];
  for (const column of unplanned) {
    const isKept =
      foreignColumns.includes(column) ||
      (base && (await hasKeptValues(surveyor.session, base, column, replaced)));
    if (isKept) others.push(column);
  }
  const tableColumns = [...withFileColumn(plan.columns), ...others];
  return { ...plan, tableColumns, foreignColumns, reread, replaced };
}

async function planFiles(surveyor: Surveyor, changes: Changes, stored: Column[]): Promise<Plan> {
  const { options } = surveyor;
  const { present, removed, loaded } = changes;
  if (present.length + removed.length === 0) {
    return { columns: stored, files: [], parts: [], questions: [], warnings: [] };
  }
  const isNewTable = changes.optionsChanged || loaded.length === 0;
  const held = isNewTable && removed.length === 0 ? [] : withDeclaredTypes(stored, options);
  const planReading = (fresh: Changes['fresh']): Promise<Plan> =>
    planLoad(surveyor, { ...changes, fresh, loaded: inNameOrder(changes) }, held);

  const plan = await planReading(changes.fresh);
  const unsettled = readDifferentlyNow(changes, plan, options);
  const isUnsettled = new Set(unsettled.map(({ name }) => name));
  const isFresh = new Set(changes.fresh);
  const fresh = present.filter((file) => isFresh.has(file) || isUnsettled.has(file.name));
  const settled = fresh.length > changes.fresh.length ? await planReading(fresh) : plan;

  const gone = removed.filter(({ name }) => isUnsettled.has(name));
  if (gone.length > 0) {
    settled.warnings.push(
      `The new files write numbers or dates in another way than was assumed for ${noLongerThere(gone)}. ` +
        'Check values such as 1.234 or 01/02/2024 in those rows, or put the files back.',
    );
  }
  return settled;
}

/** The first file's order and spelling of columns win, so "first" must not depend on arrival. */
function inNameOrder({ loaded, arrived }: Changes): LoadedFile[] {
  const known = new Set(loaded.map(({ name }) => name));
  const unread = arrived
    .filter(({ name }) => !known.has(name))
    .map(({ name, size }) => ({ name, size, crc32: 0, schemas: [] }));
  return [...loaded, ...unread].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The option `types` holds for the rows of removed files too. */
function withDeclaredTypes(columns: Column[], { types = {} }: SourceOptions): Column[] {
  const declared = Object.entries(types).flatMap(([name, written]) => {
    const type = sourceColumnType(written);
    return type ? { name: name.trim().normalize(), type } : [];
  });
  return columns.map(({ name, type }) => ({
    name,
    type: findColumn(name, declared)?.type ?? type,
  }));
}

/** A file that does not show its own decimal mark or order of dates follows files laid out alike. */
const HABITS = [
  { habit: 'decimal', options: ['decimal', 'thousands'], decides: isNumeric, assumed: '.' },
  { habit: 'order', options: ['date_format'], decides: isTemporal, assumed: undefined },
] as const;

/** The loaded files that followed a habit of their siblings, which this load changes. */
function readDifferentlyNow(changes: Changes, plan: Plan, options: SourceOptions): LoadedFile[] {
  const read = new Set(plan.files.map(({ source }) => source.name));
  const untouched = changes.loaded.filter(({ name }) => !read.has(name));
  const schemasOf = (files: { schemas: FileSchema[] }[]): FileSchema[] => [
    ...new Set(files.flatMap(({ schemas }) => schemas)),
  ];
  const before = schemasOf([...changes.loaded, ...changes.discarded, ...changes.superseded]);
  const after = schemasOf([...untouched, ...plan.files]);

  const isAffected = (schema: FileSchema): boolean =>
    HABITS.some(({ habit, options: settling, decides, assumed }) => {
      if (schema[habit] || settling.some((option) => options[option])) return false;
      const usual = (schemas: FileSchema[]): string | undefined => {
        const alike = schemas.filter(({ delimiter }) => delimiter === schema.delimiter);
        const votes = new Set(alike.flatMap((it) => it[habit] ?? []));
        return votes.size === 1 ? [...votes][0] : assumed;
      };
      const [was, is] = [usual(before), usual(after)];
      // With no habit to follow, a doubtful date would have stopped the load.
      if (was === undefined || was === is) return false;
      return schema.columns.some(({ type }) => type !== null && decides(type));
    });
  const affected = new Set(schemasOf(untouched).filter(isAffected));
  return untouched.filter(({ schemas }) => schemas.some((schema) => affected.has(schema)));
}

function columnsIn({ schemas }: LoadedFile): FileSchema['columns'] {
  return schemas.flatMap(({ columns }) => columns);
}

async function hasKeptValues(
  session: Session,
  base: Snapshot,
  { name }: Column,
  replaced: LoadedFile[],
): Promise<boolean> {
  const rows = await rowsNotFrom(session, base, base.files, replaced);
  const found = await session.rows(
    `SELECT 1 FROM (${rows}) WHERE ${quoteName(name)} IS NOT NULL LIMIT 1`,
  );
  return found.length > 0;
}
