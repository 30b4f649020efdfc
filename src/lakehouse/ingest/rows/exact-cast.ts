import { quoteText } from '../../../core/sql-text.ts';
import { isNested, isNumeric, isTemporal } from '../values/convert.ts';

/** A cast that gives `refusal` in place of a value that would be rounded or cut. */
export function exactCast(value: string, from: string, to: string, refusal: string): string {
  if (from === to) return value;
  if (to === 'VARCHAR' && isNested(from)) return `CAST(to_json(${value}) AS VARCHAR)`;
  const cast = `TRY_CAST(${value} AS ${to})`;
  let exact = `${cast} IS NOT NULL`;
  if (isNested(to) || to === 'VARCHAR') return `CAST(${value} AS ${to})`;
  if (from !== 'VARCHAR') exact = `TRY_CAST(${cast} AS ${from}) = ${value}`;
  else if (isNumeric(to)) exact = `${cast}::DOUBLE = TRY_CAST(${value} AS DOUBLE)`;
  else if (isTemporal(to)) exact = `${cast}::TIMESTAMPTZ = TRY_CAST(${value} AS TIMESTAMPTZ)`;
  return `CASE WHEN ${value} IS NULL OR ${exact} THEN ${cast} ELSE ${refusal} END`;
}

/** Ends the query with a message that names the value. `place` is SQL for where it came from. */
export function refuseValue(value: string, place: string, column: string, type: string): string {
  const advice =
    ` in "${column}" does not fit ${type} exactly. ` +
    'Give the column a type that holds it with the option "types".';
  return `error(concat(${place}, ': ', ${value}, ${quoteText(advice)}))`;
}
