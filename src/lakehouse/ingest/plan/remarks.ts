import type { SourceQuestion } from '../../../protocol/sources.ts';
import type { Column } from '../../../protocol/tables.ts';
import { quoted } from '../values/cells.ts';
import type { ColumnSurvey, Trait } from '../values/column-survey.ts';
import { whyText } from '../values/column-type.ts';
import { isNumeric, isTemporal } from '../values/convert.ts';
import { CENTURY_PIVOT } from '../values/dates.ts';
import type { Notation } from '../values/notation.ts';
import type { PlannedGrid, SettledColumn } from './readings.ts';

const DATE_NAME =
  /(^|[\W_])(data|dia|day|giorno|dt|mês|mese|month|at)($|[\W_])|date(time)?($|[\W_])/i;

/** What only the user can say about a file that is to fill these columns. */
export function questionsAbout({ part, columns }: PlannedGrid, table: Column[]): SourceQuestion[] {
  return table.flatMap(({ name, type }) => {
    const column = columns.get(name.toLowerCase());
    return (column && questionAbout(part.file.name, column, type)) ?? [];
  });
}

/** What a person might not expect of a column whose type was detected. */
export function remarkAbout(
  { name, type }: Column,
  grids: PlannedGrid[],
  notation: Notation,
): string | undefined {
  const found = grids.flatMap(({ part, columns }) => {
    const column = columns.get(name.toLowerCase());
    return column && !column.declared
      ? [{ ...column, subject: `${part.file.name}: "${name}"` }]
      : [];
  });
  if (type === 'VARCHAR') {
    const texts = found.filter((column) => column.type === 'VARCHAR');
    const reasons = texts.map(({ survey, quotedNumbers }) =>
      quotedNumbers
        ? 'its numbers are in quotes. The option "types" converts them'
        : whyText(survey),
    );
    // Where one file has plain text in the column, an odd value in another changes nothing.
    const [first, reason] = [texts[0], reasons.includes(undefined) ? undefined : reasons[0]];
    return first && reason && `${first.subject} is kept as text because ${reason}.`;
  }
  const serials = DATE_NAME.test(name) && found.find(({ survey }) => startsWithSerialDate(survey));
  if (serials) {
    return (
      `${serials.subject} may hold dates as a spreadsheet's day numbers. ` +
      'If so, give it the type DATE or TIMESTAMP with the option "types".'
    );
  }
  const percentages = found.find(({ survey }) => survey.units.has('%'));
  if (percentages) return `${percentages.subject} holds percentages, so 50% is stored as 0.5.`;
  const shortYears = found.find(({ survey }) => survey.traits.has('short year'));
  if (!shortYears || notation.readFormatted) return undefined;
  const years = `${1900 + CENTURY_PIVOT} to ${1999 + CENTURY_PIVOT}`;
  return (
    `${shortYears.subject} has dates that end in two digits, which are read as the years ${years}. ` +
    'If the year comes first, set the option "date_format".'
  );
}

/** Spreadsheets count the days from 1900, and these are the years 1954 to 2064. */
function startsWithSerialDate({ traits }: ColumnSurvey): boolean {
  const days = Number((traits.get('integer') ?? traits.get('fraction'))?.value.replace(',', '.'));
  return days >= 20_000 && days <= 60_000;
}

function questionAbout(
  file: string,
  column: SettledColumn,
  type: string,
): SourceQuestion | undefined {
  const place = (trait: Trait): string | undefined => {
    const example = column.survey.traits.get(trait);
    return example && `${file}, line ${example.line}: ${quoted(example.value)} in "${column.name}"`;
  };
  const number = isNumeric(type) && !column.decimal && (place('either .') ?? place('either ,'));
  if (number) {
    return {
      message:
        `${number} may have a decimal mark or a thousands mark, and no other value tells which. ` +
        'Set the option "decimal" to "." or ",".',
      option: 'decimal',
      choices: ['.', ','],
    };
  }
  const date = isTemporal(type) && !column.order && place('either order');
  if (!date) return undefined;
  const example = column.survey.traits.get('either order')?.value ?? '';
  const [, mark = '/', year = ''] = /^\d+(\D)\d+\D(\d+)/.exec(example) ?? [];
  const choices = [`%d${mark}%m`, `%m${mark}%d`].map(
    (start) => `${start}${mark}${year.length === 2 ? '%y' : '%Y'}`,
  );
  return {
    message:
      `${date} is ambiguous: it may have the day or the month first, and no other date tells ` +
      `which. Set the option "date_format" to "${choices.join('" or "')}".`,
    option: 'date_format',
    choices,
  };
}
