import type { Column } from './tables.ts';

export type SourceFormat = 'csv' | 'json' | 'parquet' | 'excel';

/** How one file is read. Apart from `file` and `format`, the fields are named as the options. */
export interface DetectedFile {
  /** As the `_file` column has it. */
  file: string;
  format: SourceFormat;
  encoding?: string;
  delimiter?: string;
  sheet?: string;
  header_row?: number;
  decimal?: string;
  date_format?: string;
}

/** Something that the files leave open, and that one option settles. */
export interface SourceQuestion {
  message: string;
  option: 'decimal' | 'date_format';
  choices: string[];
}

export interface SourceInspection {
  files: DetectedFile[];
  /** As the table will have them, `_file` included. */
  columns: Column[];
  /** The first few rows, as text, in the order of `columns`. */
  rows: (string | null)[][];
  warnings: string[];
  /** While there are any, `columns` and `rows` show each question's first choice. */
  questions: SourceQuestion[];
}

/** Reading options as they are typed into a form. One that is empty is left to be detected. */
export type TypedOptions = Record<string, string>;
