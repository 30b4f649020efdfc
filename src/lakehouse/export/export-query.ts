import { existsSync, realpathSync } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { draftIn } from '../../core/drafts.ts';
import { MedallionError } from '../../core/errors.ts';
import { inertText } from '../../core/inert-text.ts';
import { quoteName, quoteText } from '../../core/sql-text.ts';
import type { Task } from '../../core/task.ts';
import type { Project } from '../../project/project.ts';
import { EXPORT_FORMATS, type RowSelection } from '../../protocol/queries.ts';
import type { Column } from '../../protocol/tables.ts';
import { isTableFolder, listTables } from '../catalog.ts';
import { Session } from '../duckdb.ts';
import type { Lakehouse } from '../lakehouse.ts';
import { sqlAt, typedSql, type MappedSql } from '../query/mapped-sql.ts';
import { untrustedRelation } from '../query/rows.ts';
import { openConfinedDatabase, reachOfTables } from '../query/read-only-database.ts';
import { selectRows } from '../query/selection.ts';
import { explainErrors } from '../query/sql-errors.ts';
import { inertSql } from './spreadsheet-text.ts';
import { writeWorkbook } from './workbook.ts';

type Writer = typeof writeWorkbook;

const WRITERS: Record<(typeof EXPORT_FORMATS)[number], Writer> = {
  parquet: (session, relation, columns, file) =>
    copy(session, relation, columns.map(exactInParquet), file, 'FORMAT parquet, COMPRESSION zstd'),
  csv: (session, relation, columns, file) => {
    const selected = columns.map((c) => `${inertSql(c)} AS ${quoteName(inertText(c.name))}`);
    return copy(session, relation, selected, file, 'FORMAT csv, HEADER');
  },
  xlsx: writeWorkbook,
};

/** Writes a read-only query, or all that a grid selects. The file appears whole or not at all. */
export async function exportQuery(
  lakehouse: Lakehouse,
  what: string | RowSelection,
  file: string,
  task: Task,
): Promise<{ rows: number }> {
  const format = EXPORT_FORMATS.find((known) => file.toLowerCase().endsWith(`.${known}`));
  if (!format) {
    throw new MedallionError('usage', `End the name of ${file} with .parquet, .csv or .xlsx.`);
  }
  const folder = path.dirname(path.resolve(file));
  refuseTableFolder(lakehouse.project, folder);
  await mkdir(folder, { recursive: true });

  // An export has a database of its own, which may write this one file.
  const unfinished = draftIn(realpathSync(folder));
  const { folders, files } = await reachOfTables(lakehouse);
  const database = await openConfinedDatabase({ folders, files: [...files, unfinished] });
  try {
    using session = await Session.open(database, task.signal);
    task.progress({ message: `Exporting to ${path.basename(file)}` });
    const relation = await relationOf(lakehouse, session, what);
    const rows = await explainErrors(relation, async () =>
      WRITERS[format](session, relation.text, await session.columns(relation.text), unfinished),
    );
    task.signal.throwIfAborted();
    await rename(unfinished, file);
    return { rows };
  } finally {
    database.closeSync();
    await rm(unfinished, { force: true });
  }
}

async function relationOf(
  lakehouse: Lakehouse,
  session: Session,
  what: string | RowSelection,
): Promise<MappedSql> {
  if (typeof what === 'string') return untrustedRelation(lakehouse, session, typedSql(what));
  const { relation, columns } = await selectRows(lakehouse, session, what);
  return sqlAt(await relation(columns), undefined);
}

/** A stray file there could pass for table data, replace some, or be vacuumed away. */
function refuseTableFolder(project: Project, folder: string): void {
  const declared = listTables(project).map((table) => table.folder);
  const nearest = ancestorsOf(folder).find((ancestor) => existsSync(ancestor)) ?? folder;
  const table = [...ancestorsOf(folder), ...ancestorsOf(realpathSync(nearest))].find(
    (ancestor) => isTableFolder(ancestor) || declared.includes(ancestor),
  );
  if (table === undefined) return;
  throw new MedallionError('usage', `${table} is the folder of a table. Export somewhere else.`);
}

function ancestorsOf(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestorsOf(parent)];
}

/** DuckDB writes a HUGEINT, which any sum of integers is, as a double that loses digits. */
function exactInParquet({ name, type }: Column): string {
  const exact = type.replaceAll(/"[^"]*"|'[^']*'|\bU?HUGEINT\b(?! \w)/g, (found) =>
    found.endsWith('HUGEINT') ? 'DECIMAL(38,0)' : found,
  );
  return exact === type ? quoteName(name) : `${quoteName(name)}::${exact} AS ${quoteName(name)}`;
}

function copy(
  session: Session,
  relation: string,
  selected: readonly string[],
  file: string,
  options: string,
): Promise<number> {
  return session.write(
    `COPY (SELECT ${selected.join(', ')} FROM (${relation})) TO ${quoteText(file)} (${options})`,
  );
}
