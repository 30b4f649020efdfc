import type { FileColumn, Habits } from '../load-record.ts';
import type { ColumnSurvey } from '../values/column-survey.ts';
import { isText, surveyedType } from '../values/column-type.ts';
import { isNumeric } from '../values/convert.ts';
import type { DateOrder } from '../values/dates.ts';
import { holdsLong } from '../values/json-shape.ts';
import type { Notation } from '../values/notation.ts';
import type { DecimalMark } from '../values/numbers.ts';
import type { GridPart } from './surveyor.ts';

/** One column of one file. A mark or an order that nothing settles is undefined. */
export interface SettledColumn extends FileColumn {
  position: number;
  survey: ColumnSurvey;
  decimal: DecimalMark | undefined;
  order: DateOrder | undefined;
  /** True for JSON strings of digits, which stay text. */
  quotedNumbers: boolean;
}

export interface PlannedGrid {
  kind: 'grid';
  part: GridPart;
  /** By lower-case name. */
  columns: Map<string, SettledColumn & { declared: boolean }>;
}

const MARKS: DecimalMark[] = ['.', ','];
const ORDERS: DateOrder[] = ['day-first', 'month-first'];

export function habitsOf({ grid, columns }: GridPart): Habits {
  const surveys = columns.map(({ survey }) => survey).filter((survey) => !isText(survey));
  return {
    delimiter: grid.detected.delimiter,
    decimal: unanimous(surveys.map(provenMark)),
    order: unanimous(surveys.map(provenOrder)),
  };
}

/** A column's own values decide first, then the rest of its file, then files laid out alike. */
export function settleColumns(
  part: GridPart,
  others: Habits[],
  notation: Notation,
): SettledColumn[] {
  const habits = habitsOf(part);
  const alike = others.filter(({ delimiter }) => delimiter === habits.delimiter);
  const usualMark = notation.decimal ?? habits.decimal ?? unanimous(alike.map((it) => it.decimal));
  const usualOrder = notation.order ?? habits.order ?? unanimous(alike.map((it) => it.order));

  return part.columns.map(({ name, position, survey }) => {
    // Semicolons are the sign of a country where 1.234 may be a whole number.
    // A workbook has numbers of its own, so there it is text that the sheet could not read.
    const mayGroup = habits.delimiter === ';' || part.grid.detected.format === 'excel';
    const pointIsSafe = !mayGroup && !survey.traits.has('either ,');
    const decimal = provenMark(survey) ?? usualMark ?? (pointIsSafe ? '.' : undefined);
    let type = surveyedType(survey, decimal ?? '.');
    // JSON has numbers of its own, so digits in quotes are meant as text.
    const inQuotes = part.grid.detected.format === 'json' && !survey.traits.has('native');
    const quotedNumbers = inQuotes && !notation.decimal && isNumeric(type ?? '');
    if (quotedNumbers) type = 'VARCHAR';
    const long =
      (survey.traits.has('long') || holdsLong(survey.shape)) && type !== 'VARCHAR'
        ? true
        : undefined;
    const order = provenOrder(survey) ?? usualOrder;
    return { name, type, long, position, survey, decimal, order, quotedNumbers };
  });
}

function provenMark({ traits }: ColumnSurvey): DecimalMark | undefined {
  return MARKS.find((mark) => traits.has(`decimal ${mark}`));
}

function provenOrder({ traits }: ColumnSurvey): DateOrder | undefined {
  return ORDERS.find((order) => traits.has(order));
}

function unanimous<Vote>(votes: (Vote | undefined)[]): Vote | undefined {
  const cast = new Set(votes.filter((vote) => vote !== undefined));
  return cast.size === 1 ? [...cast][0] : undefined;
}
