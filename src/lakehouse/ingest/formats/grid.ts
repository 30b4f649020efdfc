import type { SourceOptions } from '../../../project/source-schema.ts';
import type { DetectedFile } from '../../../protocol/sources.ts';
import type { Scratch } from '../files/scratch.ts';
import type { Row } from '../values/cells.ts';

export type Warn = (message: string) => void;

export type Batches = AsyncIterable<Row[]> | Iterable<Row[]>;

/** What opening a file needs. */
export interface Reader {
  options: SourceOptions;
  scratch: Scratch;
  signal: AbortSignal;
  warn: Warn;
  /** True if only the start of a large file will be read. */
  preview: boolean;
  /** Asked before any reading that gives other columns than release 0.1.0 gave. */
  mayReshape: (finding: string) => boolean;
}

/** A CSV, JSON or spreadsheet file as rows of cells, whose types are yet to be found. */
export interface Grid {
  detected: DetectedFile;
  /** As written, and blank for a column with no name. JSON adds to them as its rows are read. */
  headers: string[];
  /** The data rows alone, from the start on every call. `warn` hears of each line left out. */
  rows: (warn: Warn) => AsyncIterable<Row[]>;
  /** Set for a large file that shows no need of tidying, which DuckDB may try to read itself. */
  inPlace?: { path: string; delimiter: string; quote?: string; lineEnd: string };
}

export const MAX_COLUMNS = 16_384;
