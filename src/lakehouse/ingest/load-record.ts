import { MedallionError } from '../../core/errors.ts';
import { refuseNewerFormat } from '../../core/stored-format.ts';
import type { SourceOptions } from '../../project/source-schema.ts';
import type { Snapshot } from '../delta/table.ts';
import type { DateOrder } from './values/dates.ts';
import type { DecimalMark } from './values/numbers.ts';

/** As a table property, the record changes in the same commit as the rows that it describes. */
export const SOURCE_PROPERTY = 'medallion.source';
const FORMAT = 1;

export interface FileColumn {
  name: string;
  /** What the file's own values need, or null if it has none. */
  type: string | null;
  /** Set if a whole number is too long for a DOUBLE to hold exactly. */
  long?: true;
}

/** How a file writes its values, as far as they prove it. It settles doubts about its siblings. */
export interface Habits {
  delimiter?: string;
  decimal?: DecimalMark;
  order?: DateOrder;
}

export interface FileSchema extends Habits {
  columns: FileColumn[];
  /** Which rules found the columns. Absent for those of release 0.1.0. */
  edition?: number;
}

export interface LoadedFile {
  name: string;
  size: number;
  crc32: number;
  /** In object storage. While it is the same, the file need not be fetched to be compared. */
  etag?: string;
  /** What its rows have in `_file`, if that is not `name`: the files inside an archive. */
  members?: string[];
  /** Set if the options changed while it was away. Should it come back, it is read again. */
  earlierOptions?: true;
  schemas: FileSchema[];
}

/** Which files a table's rows came from, in the order in which they were first loaded. */
interface LoadRecord {
  source: string;
  options: SourceOptions;
  files: LoadedFile[];
}

/** Most files share a schema, so each is stored once. */
interface StoredRecord extends Omit<LoadRecord, 'files'> {
  format: number;
  schemas: FileSchema[];
  files: (Omit<LoadedFile, 'schemas'> & { schemas: number[] })[];
}

export function readRecord({ properties, storage }: Snapshot): LoadRecord | undefined {
  const text = properties[SOURCE_PROPERTY];
  if (!text) return undefined;
  try {
    const { format, source, options, schemas, files } = JSON.parse(text) as StoredRecord;
    refuseNewerFormat(`The list of loaded files in ${storage.root}`, format, FORMAT);
    const schemasAt = (indexes: number[]): FileSchema[] => indexes.flatMap((i) => schemas[i] ?? []);
    return {
      source,
      options,
      files: files.map((it) => ({ ...it, schemas: schemasAt(it.schemas) })),
    };
  } catch (error) {
    if (error instanceof MedallionError) throw error;
    throw new MedallionError(
      'data',
      `The property "${SOURCE_PROPERTY}" of the table at ${storage.root} is damaged. Restore an earlier ` +
        'version, or delete the table to load its files afresh.',
      { cause: error },
    );
  }
}

/** The options that decide what a file's rows are, as the record holds them. */
export function readingOptions(options: SourceOptions): SourceOptions {
  return JSON.parse(JSON.stringify({ ...options, mirror: undefined })) as SourceOptions;
}

export function recordProperties({ source, options, files }: LoadRecord): Record<string, string> {
  const stored: StoredRecord = { format: FORMAT, source, options, schemas: [], files: [] };
  const indexes = new Map<string, number>();
  const indexOf = (schema: FileSchema): number => {
    const key = JSON.stringify(schema);
    const index = indexes.get(key) ?? stored.schemas.push(schema) - 1;
    indexes.set(key, index);
    return index;
  };
  stored.files = files.map((file) => ({ ...file, schemas: file.schemas.map(indexOf) }));
  return { [SOURCE_PROPERTY]: JSON.stringify(stored) };
}
