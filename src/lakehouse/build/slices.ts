/**
 * A merge rewrites every file that holds a changed key, so a table with a key is cut into files of
 * bounded size, in the order of its rows. A new day mostly changes recent rows, in the last few.
 */
import { nameList, rowNumbering } from '../columns.ts';
import type { Column } from '../../protocol/tables.ts';
import { liveRows } from '../delta/statistics.ts';
import type { Snapshot } from '../delta/table.ts';
import type { Session } from '../duckdb.ts';
import type { Rewrite } from './incremental/merge.ts';
import { WORK_TABLE } from './work-table.ts';

/** A file has whole row groups: enough to keep threads busy, and a small share of the table. */
const SLICE = { rowGroup: 122_880, minRowGroups: 2, maxRowGroups: 16, perTable: 32 };

/** A relation to write. With `position` it goes there among the files, and not to the end. */
export interface Piece {
  rows: string;
  position?: number;
}

/** `selection` is a select list over the work table. */
export async function slicesOfWorkTable(
  session: Session,
  selection: string,
  columns: readonly Column[],
): Promise<Piece[]> {
  const { name } = rowNumbering(columns);
  const { end } = await session.row<{ end: bigint | null }>(
    `SELECT max(${name}) + 1 AS "end" FROM ${WORK_TABLE}`,
  );
  return ranges(name, Number(end)).map((range) => ({
    rows: `SELECT ${selection} FROM ${WORK_TABLE} WHERE ${range}`,
  }));
}

/** What is left of rewritten files. Only before the first file is there room for more files. */
export function piecesOfRewrite(table: Snapshot, { files: [file], rows }: Rewrite): Piece[] {
  const left = `SELECT ${nameList(table.columns)} FROM (${rows})`;
  if (!file || table.partitionColumns.length > 0) return [{ rows: left }];
  // The join that takes rows out does not keep the order of the others.
  const inOrder = 'ORDER BY __row';
  const stored = liveRows(file) ?? 0;
  const isOversized = stored > sliceRows(sumOfRows(table)) * 2;
  if (file !== table.files[0] || !isOversized) {
    return [{ rows: `${left} ${inOrder}`, position: file.modificationTime }];
  }
  return ranges('__row', stored).map((range, index, all) => ({
    rows: `${left} WHERE ${range} ${inOrder}`,
    position: file.modificationTime - (all.length - 1 - index),
  }));
}

function sumOfRows({ files }: Snapshot): number {
  return files.reduce((sum, file) => sum + (liveRows(file) ?? 0), 0);
}

function sliceRows(tableRows: number): number {
  const rowGroups = Math.ceil(tableRows / SLICE.perTable / SLICE.rowGroup);
  return Math.min(Math.max(rowGroups, SLICE.minRowGroups), SLICE.maxRowGroups) * SLICE.rowGroup;
}

/** Conditions that share out all values of `column` from 0, of which there are about `count`. */
function ranges(column: string, count: number): string[] {
  const size = sliceRows(count);
  const length = Math.max(1, Math.ceil(count / size));
  return Array.from({ length }, (_, index) => {
    const from = `${column} >= ${index * size}`;
    return index === length - 1 ? from : `${from} AND ${column} < ${(index + 1) * size}`;
  });
}
