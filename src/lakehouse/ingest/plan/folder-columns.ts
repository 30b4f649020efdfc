/** The columns that Hive, Spark and pandas keep in the names of folders, as in year=2024/. */
import { MedallionError } from '../../../core/errors.ts';
import { quoteText } from '../../../core/sql-text.ts';
import type { Column } from '../../../protocol/tables.ts';
import type { Reader } from '../formats/grid.ts';
import type { FileColumn } from '../load-record.ts';
import { PARTITION_FOLDER } from '../source-patterns.ts';
import { quoted } from '../values/cells.ts';
import { ColumnSurvey } from '../values/column-survey.ts';
import { surveyedType } from '../values/column-type.ts';
import { converterFor } from '../values/convert.ts';
import { notationOf } from '../values/notation.ts';
import { FILE_COLUMN } from './column-names.ts';

export interface FolderColumn extends FileColumn {
  value: string | null;
}

const NULL_VALUE = '__HIVE_DEFAULT_PARTITION__';
/** Programs write these names, so the options about how people write values do not apply. */
const NOTATION = notationOf({ decimal: '.', thousands: '', nulls: [] });

/** A column that the file has itself is taken from the file. */
export function folderColumns(
  file: string,
  own: { name: string }[],
  reader: Reader,
): FolderColumn[] {
  const taken = new Set([FILE_COLUMN, ...own.map(({ name }) => name.toLowerCase())]);
  const columns = new Map<string, FolderColumn>();
  for (const folder of file.split('/').slice(0, -1)) {
    const [name, text] = PARTITION_FOLDER.exec(folder)?.slice(1).map(unescaped) ?? [];
    if (name === undefined || taken.has(name.toLowerCase())) continue;
    const value = !text || text === NULL_VALUE ? null : text;
    columns.set(name.toLowerCase(), { name, value, ...typeOf(value) });
  }
  const found = [...columns.values()];
  const finding = `${file} has folders that give ${found.map(({ name }) => name).join(', ')}`;
  return found.length > 0 && reader.mayReshape(finding) ? found : [];
}

export function folderNamed(name: string, folders: FolderColumn[]): FolderColumn | undefined {
  return folders.find((folder) => folder.name.toLowerCase() === name.toLowerCase());
}

interface InFolders {
  file: { name: string };
  folders: FolderColumn[];
}

/** What a file's folders give a column of the table, as text that SQL casts exactly. */
export function folderValue({ file, folders }: InFolders, { name, type }: Column): string | null {
  const value = folderNamed(name, folders)?.value ?? null;
  const reading = { type, decimal: '.', order: 'day-first', verbatim: true } as const;
  const converted = converterFor(reading, NOTATION)(value);
  if (converted !== undefined) return converted;
  throw new MedallionError(
    'data',
    `${file.name}: ${quoted(value ?? '')} in the folder for "${name}" does not fit ${type} ` +
      'exactly. Rename the folder, or change "types".',
  );
}

export function folderValueSql(part: InFolders, column: Column): string {
  const value = folderValue(part, column);
  return `CAST(${value === null ? 'NULL' : quoteText(value)} AS ${column.type})`;
}

function typeOf(value: string | null): Omit<FileColumn, 'name'> {
  if (value === null) return { type: null };
  const asProgramsWrite = /^(-?\d+(\.\d+)?|true|false|\d{4}-\d\d-\d\d([ T][\d:.]+)?)$/;
  if (!asProgramsWrite.test(value)) return { type: 'VARCHAR' };
  const survey = new ColumnSurvey(NOTATION);
  survey.add(value, 0);
  return { type: surveyedType(survey, '.'), long: survey.traits.has('long') || undefined };
}

function unescaped(text: string): string {
  return text
    .replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString())
    .normalize();
}
