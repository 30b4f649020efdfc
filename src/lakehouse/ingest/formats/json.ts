import { MedallionError, messageOf } from '../../../core/errors.ts';
import { isObject } from '../../../core/is-object.ts';
import { textChunks } from '../files/bytes.ts';
import type { PlainFile } from '../files/unpack.ts';
import { quoted, type Cell, type Row } from '../values/cells.ts';
import { MOST_COLUMNS, type Grid, type Reader, type Warn } from './grid.ts';
import { jsonTexts, parseJson, type JsonText } from './json-values.ts';

type JsonObject = Record<string, unknown>;

export const JSON_LINES_NAME = /\.(jsonl|ndjson)(\.gz)?$/i;

/** Opens a UTF-8 file of JSON objects. Each key is a column, in order of first appearance. */
export function openJson({ name, path }: PlainFile, { options, signal }: Reader): Grid {
  const onePerLine = JSON_LINES_NAME.test(name);
  const headers: string[] = [];
  const positions = new Map<string, number>();

  function toRow(record: JsonObject, line: number): Row {
    const cells = Array<Cell>(headers.length).fill(null);
    for (const [key, value] of Object.entries(record)) {
      const position = positions.get(key) ?? headers.push(key) - 1;
      positions.set(key, position);
      cells[position] = toCell(value);
    }
    if (headers.length <= MOST_COLUMNS) return { line, cells };
    throw new MedallionError('data', `${name} has more than ${MOST_COLUMNS} keys, the limit.`);
  }

  function parse({ text, line }: JsonText, warn: Warn): JsonObject[] {
    let fault = 'is not a JSON object';
    try {
      const value = parseJson(text);
      if (isObject(value)) return [value];
    } catch (error) {
      fault = `is not valid JSON (${messageOf(error)})`;
    }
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

  async function* rows(warn: Warn): AsyncIterable<Row[]> {
    const toRows = (value: JsonText): Row[] =>
      parse(value, warn).map((record) => toRow(record, value.line));
    // The first value waits, since it is a whole document if no other follows it.
    let waiting: JsonText[] = [];
    let count = 0;
    for await (const values of jsonTexts(name, textChunks(path, signal), onePerLine)) {
      count += values.length;
      waiting = waiting.concat(values);
      if (count > 1) yield waiting.splice(0).flatMap(toRows);
    }
    const [only] = waiting;
    if (!only) return;
    if (only.listed || onePerLine) yield toRows(only);
    else {
      const records = parse(only, warn).flatMap((document) => recordsIn(document, name, warn));
      yield records.map((record) => toRow(record, only.line));
    }
  }

  return { detected: { file: name, format: 'json' }, headers, rows };
}

/** The rows of a document that is one object: an API's envelope, or columns as pandas writes. */
function recordsIn(document: JsonObject, name: string, warn: Warn): JsonObject[] {
  const entries = Object.entries(document);
  const lists = entries.filter(
    (entry): entry is [string, JsonObject[]] =>
      Array.isArray(entry[1]) && entry[1].length > 0 && entry[1].every(isObject),
  );
  const [list] = lists;
  if (list && lists.length === 1) {
    const others = Object.keys(document).filter((key) => key !== list[0]);
    if (others.length > 0) {
      warn(`${name}: the rows are taken from "${list[0]}", leaving out ${others.join(', ')}.`);
    }
    return list[1];
  }
  const indexes = entries.map(([, column]) => (isObject(column) ? Object.keys(column).join() : ''));
  const [index = ''] = indexes;
  if (!/^0(,|$)/.test(index) || indexes.some((other) => other !== index)) return [document];
  return index
    .split(',')
    .map((row) =>
      Object.fromEntries(entries.map(([key, column]) => [key, (column as JsonObject)[row]])),
    );
}

function toCell(value: unknown): Cell {
  if (typeof value === 'number' || typeof value === 'bigint') return { number: String(value) };
  if (typeof value === 'string' || typeof value === 'boolean') return String(value).normalize();
  return value ? { nested: value } : null;
}
