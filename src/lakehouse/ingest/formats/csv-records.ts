import { MedallionError } from '../../../core/errors.ts';
import type { Row } from '../values/cells.ts';

export interface Dialect {
  delimiter: string;
  /** Empty for a file that quotes nothing. */
  quote: '"' | '';
}

export const MAX_ROW_BYTES = 16 * 2 ** 20;
/** As Spark writes a field. It matches up to the end of a text that stops inside one. */
const BACKSLASH_QUOTED = /"((?:[^"\\]|\\.){0,100000})("|\\?$)/sy;
const LINE_BREAK = /\r\n?|\n/g;

/** The records of a text, in batches. An empty field is null. */
export async function* csvRecords(
  name: string,
  chunks: AsyncIterable<string>,
  { delimiter, quote }: Dialect,
): AsyncIterable<Row[]> {
  const splitter = new RecordSplitter(delimiter, quote);
  const unclosed = (fault: string): MedallionError =>
    new MedallionError(
      'data',
      `${name}, line ${splitter.line}: ${fault}. Close the quote, or get the whole file. ` +
        `If the file quotes nothing, set the option "quote: ''".`,
    );
  for await (const chunk of chunks) {
    yield splitter.split(chunk);
    if (splitter.pending.length > MAX_ROW_BYTES) {
      throw unclosed('this row runs past the limit of 16 MB, perhaps for an open quote');
    }
  }
  const last = splitter.finish();
  if (splitter.pending) throw unclosed('a quote opens here and never closes');
  yield last;
}

/**
 * Splits text as it arrives. Unlike DuckDB's reader it takes any mix of line ends and rows of any
 * width, and it knows their lines. A quote that cannot be CSV quoting is kept as text.
 */
export class RecordSplitter {
  /** The text of the record that has not ended yet, and the line on which it starts. */
  pending = '';
  line = 1;
  readonly #delimiter: string;
  readonly #quotes: boolean;
  #finished = false;

  constructor(delimiter: string, quote: Dialect['quote'] = '"') {
    this.#quotes = quote !== '';
    this.#delimiter = delimiter;
  }

  split(chunk: string): Row[] {
    const text = this.pending + chunk;
    const rows: Row[] = [];
    const [nextFeed, nextReturn] = [finder(text, '\n'), finder(text, '\r')];
    const lineEnd = (from: number): number => Math.min(nextFeed(from), nextReturn(from));
    const [nextQuote, nextDelimiter] = [finder(text, '"'), finder(text, this.#delimiter)];

    let start = 0;
    records: for (;;) {
      const cells: Row['cells'] = [];
      let [at, end, innerBreaks] = [start, lineEnd(start), 0];
      for (;;) {
        let stop = Math.min(nextDelimiter(at), end);
        const quote = this.#quotes ? nextQuote(at) : stop;
        const opens = quote < stop && (quote === at || /^ +$/.test(text.slice(at, quote)));
        const field = opens ? this.#quotedField(text, quote) : undefined;
        if (field === 'unfinished') break records;
        if (field) {
          stop = field.stop;
          if (stop > end) innerBreaks += field.value.match(LINE_BREAK)?.length ?? 0;
          end = lineEnd(stop);
        }
        cells.push((field ? field.value : text.slice(at, stop)) || null);
        if (stop === end) break;
        at = stop + this.#delimiter.length;
      }
      // A final \r may be the first half of a \r\n.
      if (end === text.length || (end === text.length - 1 && text[end] === '\r')) break;
      rows.push({ line: this.line, cells });
      this.line += 1 + innerBreaks;
      start = end + (text.startsWith('\r\n', end) ? 2 : 1);
    }
    this.pending = text.slice(start);
    return rows;
  }

  /** The last record, where no line break follows it. */
  finish(): Row[] {
    this.#finished = true;
    return this.pending ? this.split('\n') : [];
  }

  #quotedField(
    text: string,
    open: number,
  ): { value: string; stop: number } | 'unfinished' | undefined {
    let close = text.indexOf('"', open + 1);
    while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
    if (close < 0) return 'unfinished';
    const stop = this.#fieldStop(text, close + 1);
    if (stop !== undefined)
      return { value: text.slice(open + 1, close).replaceAll('""', '"'), stop };

    BACKSLASH_QUOTED.lastIndex = open;
    const [, escaped, closing] = BACKSLASH_QUOTED.exec(text) ?? [];
    if (escaped === undefined) return undefined;
    if (closing !== '"') return this.#finished ? undefined : 'unfinished';
    const after = this.#fieldStop(text, BACKSLASH_QUOTED.lastIndex);
    return after === undefined
      ? undefined
      : { value: escaped.replace(/\\(["\\])/g, '$1'), stop: after };
  }

  /** Where the field ends, if only spaces stand between its closing quote and there. */
  #fieldStop(text: string, from: number): number | undefined {
    let at = from;
    while (text[at] === ' ' && this.#delimiter !== ' ') at++;
    const ends = at === text.length || text[at] === '\n' || text[at] === '\r';
    return ends || text.startsWith(this.#delimiter, at) ? at : undefined;
  }
}

/** Finds the next `wanted`, or else the text's end, without searching any stretch twice. */
function finder(text: string, wanted: string): (from: number) => number {
  let found = -1;
  return (from) => {
    if (found < from) found = text.indexOf(wanted, from);
    if (found < 0) found = text.length;
    return found;
  };
}
