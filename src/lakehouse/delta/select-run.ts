import { quoteName, quoteText } from '../../core/sql-text.ts';
import type { Column } from '../../protocol/tables.ts';
import { columnSql } from './column-sql.ts';
import { fileListSql } from './file-paths.ts';
import type { FileRun } from './file-runs.ts';
import type { Footer, Locate } from './footers.ts';
import { rebasedSql } from './legacy-calendar.ts';
import { partitionColumnSql, partitionValue } from './partition-values.ts';
import { liveRowCondition } from './row-mask.ts';
import { sqlType, type DeltaType, type Spelling } from './schema.ts';
import { physicalName, type Snapshot } from './snapshot.ts';

const VIRTUAL_COLUMN = /^file_(?:index|row_number)$/i;

/** How `read_parquet` is called, and SQL for each wanted column of its result, `stored`. */
interface Reading {
  options: string[];
  values: string[];
}

/** A SELECT of the live rows of a run of files, with `extra` columns after the table's. */
export async function selectRun(
  snapshot: Snapshot,
  run: FileRun,
  locate: Locate,
  extra: string[],
): Promise<string> {
  const { schema, partitionColumns, storage } = snapshot;
  const spelling: Spelling = { nameOf: run.nameOf, variant: 'VARIANT' };
  const stored = schema.filter(({ name }) => !partitionColumns.includes(name));
  const wanted = stored.map((field) => ({
    name: run.nameOf(field),
    type: sqlType(field.type, spelling),
  }));
  const { options, values } =
    (run.footer && readAsStored(wanted, run.footer)) ?? readBySchema(wanted);

  const rebased = (value: string, type: DeltaType): string =>
    run.calendar ? rebasedSql(value, type, run.calendar) : value;

  const outputs = schema.map((field) => {
    const read = values[stored.indexOf(field)];
    const name = physicalName(snapshot, field);
    const value = read
      ? rebased(columnSql(read, field, spelling), field.type)
      : partitionColumnSql(
          field,
          run.files.map((file) => partitionValue(file, name)),
        );
    return `${value} AS ${quoteName(field.name)}`;
  });
  const files = fileListSql(run.files.map(locate));
  const call = [files, 'hive_partitioning = false', ...options];
  const live = await liveRowCondition(storage, run.files);
  return (
    `SELECT ${[...outputs, ...extra].join(', ')} FROM read_parquet(${call.join(', ')}) stored` +
    (live ? ` WHERE ${live}` : '')
  );
}

/** The fast way, in which DuckDB plans with the files' statistics. Undefined where unsafe. */
function readAsStored(wanted: Column[], footer: Footer): Reading | undefined {
  const held = footer.columns;
  if (held.some(({ name }) => VIRTUAL_COLUMN.test(name))) return undefined;
  const byName = new Map(held.map((column) => [column.name.toLowerCase(), column]));
  const values: string[] = [];
  for (const { name, type } of wanted) {
    const column = byName.get(name.toLowerCase());
    // DuckDB quotes the name of a nested field only where it must.
    const differs = column && column.type.replaceAll('"', '') !== type.replaceAll('"', '');
    if (differs && /STRUCT|VARIANT|BLOB/.test(type + column.type)) return undefined;
    const value = column ? `stored.${quoteName(column.name)}` : 'NULL';
    const typed = column && !differs ? value : `CAST(${value} AS ${type})`;
    const mayHideNaN = footer.boundsMayHideNaN && /\b(?:FLOAT|DOUBLE)\b/.test(type);
    if (mayHideNaN && type !== 'FLOAT' && type !== 'DOUBLE') return undefined;
    // Arithmetic keeps DuckDB from answering a filter or a maximum from such bounds.
    values.push(mayHideNaN ? `(${typed} * 1)` : typed);
  }
  return { options: [], values };
}

/**
 * Given a schema, DuckDB fills in absent fields and casts old types file by file. Columns are read
 * as c0, c1…, so that none can shadow `file_index` or `file_row_number`.
 */
function readBySchema(wanted: Column[]): Reading {
  const columns = wanted.length > 0 ? wanted : [{ name: 'absent field', type: 'INTEGER' }];
  const entries = columns.map(
    ({ name, type }, index) =>
      `${quoteText(name)}: {name: 'c${index}', type: ${quoteText(type)}, default_value: NULL}`,
  );
  return {
    // `can_have_nan` suits only this way: beside statistics, it makes every maximum NaN.
    options: ['can_have_nan = true', `schema = MAP {${entries.join(', ')}}`],
    values: wanted.map((_, index) => `stored.c${index}`),
  };
}
