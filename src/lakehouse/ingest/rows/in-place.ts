import { quoteName, quoteText } from '../../../core/sql-text.ts';
import type { Column } from '../../../protocol/tables.ts';
import type { WrittenFiles } from '../../delta/data-files.ts';
import { FILE_COLUMN } from '../plan/column-names.ts';
import { folderValueSql } from '../plan/folder-columns.ts';
import type { PlannedGrid, SettledColumn } from '../plan/readings.ts';
import { isNumeric } from '../values/convert.ts';
import type { Notation } from '../values/notation.ts';
import { exactCast } from './exact-cast.ts';
import { hasSafeBounds, plainColumn, type PlainColumn } from './plain-columns.ts';
import { readCsvSql } from './read-sql.ts';
import { DOUBT, missingOrDoubt, strictCast, strictValue, textValue } from './strict-sql.ts';

/** A quarter of DuckDB's own, which spares about a third of the page faults of a load. */
const BUFFER_BYTES = 8 * 2 ** 20;

/** DuckDB's own reading of a large, regular CSV. It fails on a value that might be misread. */
export interface InPlaceRead {
  relation: string;
  /** The last check, on what the relation gave. */
  confirms: (written: WrittenFiles) => boolean;
}

/** The SQL for a column: `output` may use the field as c0, c1… and `attempt` as v0, v1… */
interface ColumnSql {
  attempt?: string;
  output: string;
}

/** Undefined if the file is known to need rewriting. */
export function inPlaceRead(
  { part, columns: own }: PlannedGrid,
  table: Column[],
  notation: Notation,
): InPlaceRead | undefined {
  const { inPlace, headers } = part.grid;
  if (!inPlace) return undefined;
  const readAs = headers.map(() => 'VARCHAR');
  const fields = headers.map((_, position) => `c${position}`);
  const unused = new Set(fields);
  const plain = new Map<string, PlainColumn>();
  const attempts: string[] = [];
  const outputs: string[] = [];
  const texts: string[] = [];
  const mayBePlain = notation.nulls.size === 0 && !notation.readFormatted;

  for (const [index, { name, type }] of table.entries()) {
    const column = own.get(name.toLowerCase());
    let sql: ColumnSql | undefined = { output: folderValueSql(part, { name, type }) };
    if (column) {
      const { position, declared } = column;
      const quick = mayBePlain && !declared && column.type === type && plainColumn(column, index);
      if (quick) {
        plain.set(name, quick);
        readAs[position] = quick.readAs;
        sql = { attempt: `CAST(c${position} AS ${type})`, output: `v${position}` };
      } else {
        sql = checkedColumn(column, type, notation);
      }
      if (!sql) return undefined;
      if (sql.attempt) attempts.push(`${sql.attempt} AS v${position}`);
      if (type === 'VARCHAR') texts.push(`c${position}`);
      unused.delete(`c${position}`);
    }
    outputs.push(`CAST(${sql.output} AS ${type}) AS ${quoteName(name)}`);
  }

  const doubts = [
    ...[...plain.values()].flatMap(({ doubtful }) => doubtful ?? []),
    ...(inPlace.quote === undefined && headers.length > 1
      ? texts.map((text) => swallowsRows(text, inPlace.delimiter, headers.length))
      : []),
    // A repeated header fails the cast of any column that has one.
    ...(attempts.length === 0 && headers.length > 1 ? [repeatsHeader(headers)] : []),
  ];
  const hasFirst = readAs[0] === 'VARCHAR' ? `c0 BETWEEN '!' AND '~'` : 'c0 IS NOT NULL';
  const settings = `header = true, delim = ${quoteText(inPlace.delimiter)},
    buffer_size = ${BUFFER_BYTES},
    new_line = '${JSON.stringify(inPlace.lineEnd).slice(1, -1)}'`;
  const rows = `SELECT ${[...fields, ...attempts].join(', ')}
    FROM ${readCsvSql(inPlace.path, readAs, settings, inPlace.quote)}
    WHERE CASE WHEN ${hasFirst} THEN true
      ELSE regexp_matches(concat(${fields.join(', ')}), '[^\\s\\pZ]') END`;
  const file = unlessAny(
    [...doubts, ...[...unused].map((it) => `${it} IS NOT NULL`)],
    quoteText(part.file.name),
  );
  return {
    relation: `SELECT ${outputs.join(', ')}, ${file} AS ${FILE_COLUMN} FROM (${rows})`,
    confirms: ({ rows: count, files }) =>
      part.complete
        ? count === part.rowsSeen
        : count >= part.rowsSeen && files.every((written) => hasSafeBounds(written, plain)),
  };
}

function checkedColumn(
  column: SettledColumn & { declared: boolean },
  type: string,
  notation: Notation,
): ColumnSql | undefined {
  const [text, value] = [`c${column.position}`, `v${column.position}`];
  const asText = type === 'VARCHAR' ? textValue(text, column.declared, notation) : 'NULL';
  if (column.type === null) {
    return { output: `coalesce(CAST(${missingOrDoubt(text, notation)} AS ${type}), ${asText})` };
  }
  if (type === 'VARCHAR') return { output: asText };
  // Values must fit the file's own type, which is all that its sample vouches for.
  const cast = strictCast(text, value, { ...column, type: column.type }, notation);
  if (!cast) return undefined;
  const strict = strictValue(text, value, cast, { notation, numeric: isNumeric(type) });
  return { attempt: cast.attempt, output: exactCast(strict, column.type, type, DOUBT) };
}

/** Between two stray quotes, each line break comes with the separators of one row. */
function swallowsRows(text: string, delimiter: string, width: number): string {
  const count = (mark: string): string => `(len(string_split(${text}, ${mark})) - 1)`;
  return `CASE WHEN contains(${text}, chr(10))
    THEN ${count(quoteText(delimiter))} = ${count('chr(10)')} * ${width - 1} END`;
}

function repeatsHeader(headers: string[]): string {
  return headers
    .slice(0, 2)
    .map((name, position) => `c${position} = ${quoteText(name)}`)
    .join(' AND ');
}

/** One CASE for all the checks costs far less than a CASE around each value. */
function unlessAny(doubts: string[], value: string): string {
  if (doubts.length === 0) return value;
  return `CASE ${doubts.map((doubt) => `WHEN ${doubt} THEN ${DOUBT}`).join(' ')} ELSE ${value} END`;
}
