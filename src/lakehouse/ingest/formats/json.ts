import { MedallionError, messageOf } from '../../../core/errors.ts';
import { textChunks } from '../files/bytes.ts';
import type { PlainFile } from '../files/unpack.ts';
import { cellText, ExactNumber, quoted, type Cell, type Row } from '../values/cells.ts';
import { MAX_COLUMNS, type Grid, type Reader, type Warn } from './grid.ts';
import { isRecord, rowsInDocument } from './json-document.ts';
import { jsonTexts, parseJson, type JsonText } from './json-values.ts';
import { kindOf } from './row-kinds.ts';

export const JSON_LINES_NAME = /\.(jsonl|ndjson)(\.gz)?$/i;

/** Opens a UTF-8 file of JSON objects, or of lists of values. */
export function openJson({ name, path }: PlainFile, reader: Reader): Grid {
  const { options, signal } = reader;
  const onePerLine = JSON_LINES_NAME.test(name);
  const columns = new JsonColumns(name, reader);
  // A DOUBLE would round such digits anyway, so only a given type needs them.
  const keepsFractions = options.types !== undefined;

  async function* rows(warn: Warn): AsyncIterable<Row[]> {
    /** What the file's rows are, which the first of them decides. */
    let shape: 'objects' | 'lists' | undefined;

    function badRow({ text, line }: JsonText, fault: string): [] {
      const problem = `${name}, line ${line}: ${quoted(text)} ${fault}`;
      if (options.bad_rows !== 'skip') {
        throw new MedallionError(
          'data',
          `${problem}. Correct it, or set the option "bad_rows: skip" to leave such rows out.`,
        );
      }
      warn(`${problem}, and is left out.`);
      return [];
    }

    function parse(source: JsonText): unknown[] {
      try {
        return [parseJson(source.text, keepsFractions)];
      } catch (error) {
        return badRow(source, `is not valid JSON (${messageOf(error)})`);
      }
    }

    function toRows(value: unknown, source: JsonText): Row[] {
      const { line } = source;
      if (isRecord(value) && shape !== 'lists') {
        shape = 'objects';
        return [{ line, cells: columns.cellsOf(value) }];
      }
      if (!Array.isArray(value) || shape === 'objects') {
        return badRow(source, `is not a JSON ${shape === 'lists' ? 'array' : 'object'}`);
      }
      const cells = value.map(toCell);
      const isFirst = shape === undefined;
      shape = 'lists';
      if (isFirst && columns.takeHeader(cells)) return [];
      const width = columns.headers.length;
      if (cells.length === width) return [{ line, cells }];
      const fault = `has ${cells.length} values where the table has ${width}`;
      if (options.bad_rows === 'pad' && cells.length < width) {
        warn(`${name}, line ${line} ${fault}, and is filled with nulls.`);
        return [{ line, cells }];
      }
      return badRow({ ...source, text: cellText({ nested: value }) }, fault);
    }

    function documentRows(document: unknown, source: JsonText): Row[] {
      if (!isRecord(document)) return toRows(document, source);
      const { rows: found, names, remark } = rowsInDocument(document, name, reader);
      if (remark) warn(`${name}: ${remark}`);
      if (names) {
        shape = 'lists';
        columns.headers.splice(0, Infinity, ...names);
      }
      return found.flatMap((row) => toRows(row, source));
    }

    const rowsOf = (source: JsonText): Row[] => parse(source).flatMap((it) => toRows(it, source));
    // The first value waits, since it is a whole document if no other follows it.
    let waiting: JsonText[] = [];
    let count = 0;
    for await (const values of jsonTexts(name, textChunks(path, signal), onePerLine)) {
      count += values.length;
      waiting = waiting.concat(values);
      if (count > 1) yield waiting.splice(0).flatMap(rowsOf);
    }
    const [only] = waiting;
    if (!only) return;
    if (only.listed || onePerLine) yield rowsOf(only);
    else yield parse(only).flatMap((document) => documentRows(document, only));
  }

  return { detected: { file: name, format: 'json' }, headers: columns.headers, rows };
}

/** Each key is a column, in order of first appearance. Every reading of the file shares them. */
class JsonColumns {
  readonly headers: string[] = [];
  readonly #positions = new Map<string, number>();
  /** The first spelling of each key, by its lower case. */
  readonly #spellings = new Map<string, string>();
  /** For a key that shares a column, and then turns up beside the other spelling. */
  readonly #sparePositions = new Map<string, number>();
  readonly #name: string;
  readonly #reader: Reader;

  constructor(name: string, reader: Reader) {
    this.#name = name;
    this.#reader = reader;
  }

  cellsOf(record: Record<string, unknown>): Cell[] {
    const cells = Array<Cell>(this.headers.length).fill(null);
    for (const [key, value] of Object.entries(record)) {
      let position = this.#positions.get(key) ?? this.#place(key, record);
      const header = this.headers[position] ?? key;
      if (header !== key && (Object.hasOwn(record, header) || cells[position] !== null)) {
        position = this.#sparePositions.get(key) ?? this.#add(key);
        this.#sparePositions.set(key, position);
      }
      cells[position] = toCell(value);
    }
    return cells;
  }

  /** Names the columns from the first list of values. False if that list is data. */
  takeHeader(cells: Cell[]): boolean {
    const given = this.#reader.options.header_row;
    const areNames = cells.every((cell) => typeof cell === 'string') && kindOf(cells[0]) === 'word';
    const isHeader = given === undefined ? areNames : given !== 0;
    if (this.headers.length === 0) {
      for (const cell of cells) this.#add(isHeader ? cellText(cell) : '');
    }
    return isHeader;
  }

  /** "userid" joins "UserId", as it would from another file, unless one record has them both. */
  #place(key: string, record: object): number {
    const first = this.#spellings.get(key.toLowerCase()) ?? key;
    this.#spellings.set(key.toLowerCase(), first);
    const finding = `${this.#name} has the keys "${first}" and "${key}"`;
    const joins = !Object.hasOwn(record, first) && this.#reader.mayReshape(finding);
    if (joins) this.#reader.warn(`${finding}, which are read as one column.`);
    const position = (joins ? this.#positions.get(first) : undefined) ?? this.#add(key);
    this.#positions.set(key, position);
    return position;
  }

  #add(header: string): number {
    if (this.headers.length < MAX_COLUMNS) return this.headers.push(header) - 1;
    throw new MedallionError('data', `${this.#name} has more than ${MAX_COLUMNS} keys, the limit.`);
  }
}

function toCell(value: unknown): Cell {
  if (value instanceof ExactNumber) return { number: value.digits };
  if (typeof value === 'number' || typeof value === 'bigint') return { number: String(value) };
  if (typeof value === 'string' || typeof value === 'boolean') return String(value).normalize();
  return value ? { nested: value } : null;
}
