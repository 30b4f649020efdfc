import { stat } from 'node:fs/promises';
import { MedallionError } from '../../../core/errors.ts';
import type { Task } from '../../../core/task.ts';
import type { SourceOptions } from '../../../project/source-schema.ts';
import { storedColumns } from '../../delta/write.ts';
import { DuckDbError } from '../../duckdb-error.ts';
import type { Session } from '../../duckdb.ts';
import { CHUNK_BYTES } from '../files/bytes.ts';
import { Scratch } from '../files/scratch.ts';
import { unpack, type PlainFile } from '../files/unpack.ts';
import type { Grid, Reader } from '../formats/grid.ts';
import { isParquet, openGrid } from '../formats/open.ts';
import { openParquet, type ParquetColumn } from '../formats/parquet.ts';
import type { FileColumn } from '../load-record.ts';
import type { SourceFile } from '../source-files.ts';
import { ColumnSurvey } from '../values/column-survey.ts';
import { isNested } from '../values/convert.ts';
import { notationOf, type Notation } from '../values/notation.ts';
import { columnNames } from './column-names.ts';
import { folderColumns, type FolderColumn } from './folder-columns.ts';
import { Warnings } from './warnings.ts';

/** `sample` reads the start of each large file, and `enough` only of those that DuckDB may read. */
type Depth = 'sample' | 'enough' | 'whole';

interface FilePart {
  file: PlainFile;
  folders: FolderColumn[];
  /** How the file is read, where that was a guess or may surprise. */
  notices: string[];
}

export interface ParquetPart extends FilePart {
  kind: 'parquet';
  columns: (ParquetColumn & FileColumn)[];
}

export interface GridPart extends FilePart {
  kind: 'grid';
  grid: Grid;
  columns: { position: number; name: string; survey: ColumnSurvey }[];
  /** False if only the file's start was seen. */
  complete: boolean;
  rowsSeen: number;
  /** The rows that are left out or padded. */
  rowWarnings: string[];
}

/** A source file, or one file inside it, and what is known of its columns. */
export type Part = ParquetPart | GridPart;

export interface Surveyed {
  source: SourceFile;
  parts: Part[];
  /** The files that give no rows at all. */
  warnings: string[];
}

const MOST_WARNINGS_PER_FILE = 20;

/** Looks into source files, each once unless asked to look harder. */
export class Surveyor implements AsyncDisposable {
  readonly session: Session;
  readonly options: SourceOptions;
  readonly notation: Notation;
  readonly task: Task;
  readonly scratch = new Scratch();
  /** Set for a table that release 0.1.0 loaded, whose new files must give the same columns. */
  keepsFirstEdition = false;
  readonly #depth: Depth;
  readonly #surveyed = new Map<SourceFile, Surveyed>();

  constructor(session: Session, options: SourceOptions, depth: Depth, task: Task) {
    this.session = session;
    this.options = options;
    this.notation = notationOf(options);
    this.task = task;
    this.#depth = depth;
  }

  async survey(source: SourceFile): Promise<Surveyed> {
    const known = this.#surveyed.get(source);
    if (known) return known;
    this.task.progress({ message: `Examining ${source.name}` });
    const surveyed: Surveyed = { source, parts: [], warnings: [] };
    const warn = (message: string): void => void surveyed.warnings.push(message);
    const { scratch, task } = this;
    for (const file of await unpack(source, { scratch, signal: task.signal, warn })) {
      const part = (await isParquet(file))
        ? await this.#describeParquet(file)
        : await this.#surveyGrid(file, this.#depth);
      if (part) surveyed.parts.push(part);
      else warn(`${file.name} is empty.`);
    }
    this.#surveyed.set(source, surveyed);
    return surveyed;
  }

  /** For a part that raised a doubt: sees all of it, or if that is done, keeps DuckDB from it. */
  async lookHarder(part: GridPart): Promise<void> {
    if (part.complete) {
      part.grid.inPlace = undefined;
    } else {
      this.task.progress({ message: `Examining all of ${part.file.name}` });
      Object.assign(part, await this.#surveyGrid(part.file, 'whole'));
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.scratch[Symbol.asyncDispose]();
  }

  #reader(notices: Warnings, depth: Depth): Reader {
    const { options, scratch, task, keepsFirstEdition } = this;
    const mayReshape = (finding: string): boolean => {
      if (!keepsFirstEdition) return true;
      notices.add(
        `${finding}, but is read like the table's earlier files, so that the columns stay the ` +
          'same. To change that, build with --force while all of its files are there.',
      );
      return false;
    };
    const preview = depth === 'sample';
    return { options, scratch, signal: task.signal, warn: notices.add, preview, mayReshape };
  }

  async #surveyGrid(file: PlainFile, depth: Depth): Promise<GridPart | undefined> {
    const notices = new Warnings(MOST_WARNINGS_PER_FILE);
    const warnings = new Warnings(MOST_WARNINGS_PER_FILE);
    const reader = this.#reader(notices, depth);
    const grid = await openGrid(file, reader, depth === 'whole');
    if (!grid) return undefined;
    const large = grid.detected.format !== 'excel' && (await stat(file.path)).size > CHUNK_BYTES;
    const sampled = large && (depth === 'sample' || (depth === 'enough' && Boolean(grid.inPlace)));
    if (large && !sampled && depth !== 'whole' && grid.detected.encoding === 'utf-8') {
      // Only the start of the file is known to be UTF-8.
      return this.#surveyGrid(file, 'whole');
    }

    const surveys: ColumnSurvey[] = [];
    const surveyAt = (position: number): ColumnSurvey =>
      (surveys[position] ??= new ColumnSurvey(this.notation));

    let rowCount = 0;
    for await (const rows of grid.rows(warnings.add)) {
      for (const { line, cells } of rows) {
        for (let at = 0; at < cells.length; at++) surveyAt(at).add(cells[at] ?? null, line);
      }
      rowCount += rows.length;
      if (sampled && rowCount > 0) break;
    }
    // DuckDB would not leave out the same lines.
    if (warnings.count > 0) grid.inPlace = undefined;

    const columns = columnNames(grid.headers)
      .map((name, position) => ({ position, name, survey: surveyAt(position) }))
      .filter(({ position, survey }) => grid.headers[position]?.trim() || survey.traits.size > 0);
    if (columns.length === 0) return undefined;
    if (rowCount === 0) warnings.add(`${file.name} has a header and no rows.`);
    return {
      kind: 'grid',
      file,
      grid,
      columns,
      folders: folderColumns(file.name, columns, reader),
      complete: !sampled,
      rowsSeen: rowCount,
      notices: notices.list(file.name),
      rowWarnings: warnings.list(`rows of ${file.name}`),
    };
  }

  async #describeParquet(file: PlainFile): Promise<ParquetPart> {
    const notices = new Warnings(MOST_WARNINGS_PER_FILE);
    const reader = this.#reader(notices, this.#depth);
    try {
      const { path, columns: found } = await openParquet(this.session, file, reader);
      const names = columnNames(found.map(({ name }) => name));
      const columns = found.map(({ name, type }, at) => ({ name: names[at] ?? name, type }));
      // Casts check each plain value for lost digits, but cannot look inside a list or a struct.
      const mayBeLong = (type: string): true | undefined =>
        (isNested(type) && type.includes('BIGINT')) || undefined;
      const stored = storedColumns(columns).map((column, at) => ({
        ...column,
        value: found[at]?.value ?? 'NULL',
        long: mayBeLong(column.type),
      }));
      return {
        kind: 'parquet',
        file: { ...file, path },
        columns: stored,
        folders: folderColumns(file.name, stored, reader),
        notices: notices.list(file.name),
      };
    } catch (error) {
      if (!(error instanceof DuckDbError)) throw error;
      throw new MedallionError(
        'data',
        `${file.name} cannot be read as Parquet (${error.detail}). Copy or export it again.`,
        { cause: error },
      );
    }
  }
}
