import { BOOLEANS, cellText, type Cell } from './cells.ts';
import {
  dependsOnOrder,
  PLAIN_DATE,
  PLAIN_TIMESTAMP,
  readDate,
  type DateOrder,
  type Moment,
} from './dates.ts';
import { widenShape, type JsonShape } from './json-shape.ts';
import type { Notation } from './notation.ts';
import { numberSize, readNumber, type DecimalMark, type Numeral } from './numbers.ts';

/** Something that at least one value of a column has shown. */
export type Trait =
  | 'placeholder'
  | 'text'
  | 'code'
  | 'boolean'
  | 'nested'
  | ReturnType<typeof numberSize>
  /** A number that the format declares to be one. */
  | 'native'
  /** A number that reads only with this decimal mark. */
  | `decimal ${DecimalMark}`
  /** The likes of 1.234, which is a fraction or a whole number. */
  | `either ${DecimalMark}`
  | Moment['type']
  | DateOrder
  | 'either order'
  | 'short year'
  /** The likes of 20240131, where `date_format` allows it. */
  | 'packed date';

export interface Example {
  value: string;
  line: number;
}

/** With more different words than this, a column is plainly text and is looked at no further. */
export const MOST_STRAY_WORDS = 3;

const PLAIN_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;
const PLAIN_FRACTION = /^-?(?:0|[1-9]\d{0,14})\.(?:\d\d?|\d{4,30})$/;

const COMMA_FRACTION = /^-?(?:0|[1-9]\d{0,14}),(?:\d\d?|\d{4,30})$/;
/** All values of one of these forms show the same traits. */
const COMMON_FORMS = [PLAIN_INTEGER, PLAIN_FRACTION, COMMA_FRACTION, PLAIN_TIMESTAMP, PLAIN_DATE];
const AS_SQL_WRITES = /^(?:-?\d*\.?\d+(?:e[-+]?\d+)?|\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d)$/;

/** Gathers what the values of one column show about its type. */
export class ColumnSurvey {
  /** Each with the first value that showed it. */
  readonly traits = new Map<Trait, Example>();
  readonly units = new Map<string, Example>();
  readonly words = new Set<string>();
  wordCount = 0;
  valueCount = 0;
  shape: JsonShape;
  /** True while every value is a number or a timestamp just as SQL writes it. */
  plain = true;
  readonly #notation: Notation;
  /** Matches values that can show nothing new, which is most of a large file. */
  #familiar: RegExp[] = [];

  constructor(notation: Notation) {
    this.#notation = notation;
  }

  add(cell: Cell, line: number): void {
    if (cell === null || this.words.size > MOST_STRAY_WORDS) return;
    if (typeof cell === 'object' && 'nested' in cell) {
      this.shape = widenShape(this.shape, cell.nested);
      this.#note({ value: '', line }, 'nested');
      return;
    }
    const value = cellText(cell).trim();
    if (value !== cell) this.plain = false;
    if (value === '' || this.#notation.nulls.has(value)) return;
    this.valueCount++;
    if (typeof cell === 'string') {
      for (const pattern of this.#familiar) if (pattern.test(value)) return;
      this.plain &&= AS_SQL_WRITES.test(value);
      this.#addText({ value, line });
    } else {
      this.#addNative({ value, line });
    }
  }

  #addNative(example: Example): void {
    const packed = this.#notation.readFormatted?.(example.value);
    this.#note(example, 'native', packed ? 'packed date' : numberSize(example.value));
  }

  #addText(example: Example): void {
    const { value } = example;
    const lower = value.toLowerCase();
    const formatted = this.#notation.readFormatted?.(value);
    if (formatted) {
      this.#note(example, PLAIN_INTEGER.test(value) ? 'packed date' : formatted.type);
    } else if (this.#notation.placeholders.has(lower)) {
      this.#note(example, 'placeholder');
    } else if (BOOLEANS.has(lower)) {
      this.#note(example, 'boolean');
    } else if (this.#addNumber(example) || this.#addDate(example)) {
      if (this.#notation.readFormatted) return;
      const pattern = COMMON_FORMS.find((form) => form.test(value));
      if (pattern) this.#familiar.push(pattern);
    } else {
      this.#note(example, 'text');
      this.words.add(value);
      this.wordCount++;
    }
  }

  #addNumber(example: Example): boolean {
    const { decimal, thousands } = this.#notation;
    const read = (mark: DecimalMark): Numeral | undefined =>
      decimal && decimal !== mark ? undefined : readNumber(example.value, mark, thousands);
    const [point, comma] = [read('.'), read(',')];
    const numeral = point ?? comma;
    if (!numeral) return false;

    if (!this.units.has(numeral.unit)) this.units.set(numeral.unit, example);
    if (numeral.code) this.#note(example, 'code');
    else if (!point || !comma) {
      this.#note(example, point ? 'decimal .' : 'decimal ,', numberSize(numeral.text));
    } else if (point.text === comma.text) this.#note(example, numberSize(numeral.text));
    else {
      const size = numeral.unit === '%' ? 'fraction' : 'integer';
      this.#note(example, example.value.includes('.') ? 'either .' : 'either ,', size);
    }
    return true;
  }

  #addDate(example: Example): boolean {
    const { order } = this.#notation;
    const open = order === undefined && dependsOnOrder(example.value);
    const first = readDate(example.value, order ?? 'day-first');
    const second = open ? readDate(example.value, 'month-first') : first;
    const moment = first ?? second;
    if (!moment) return false;

    this.#note(example, moment.type);
    if (moment.shortYear) this.#note(example, 'short year');
    if (!first || !second) this.#note(example, first ? 'day-first' : 'month-first');
    else if (first.text !== second.text) this.#note(example, 'either order');
    return true;
  }

  #note(example: Example, ...traits: Trait[]): void {
    for (const trait of traits) if (!this.traits.has(trait)) this.traits.set(trait, example);
  }
}
