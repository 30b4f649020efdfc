import { quoteName, quoteText } from '../../../core/sql-text.ts';
import type { Column } from '../../../protocol/tables.ts';
import { FILE_COLUMN } from '../plan/column-names.ts';
import type { PlannedGrid } from '../plan/readings.ts';
import { isNumeric } from '../values/convert.ts';
import type { Notation } from '../values/notation.ts';
import { exactCast } from './exact-cast.ts';
import { pathSql } from './path-sql.ts';
import { DOUBT, missingOrDoubt, strictCast, strictValue, textValue } from './strict-sql.ts';

/**
 * A relation in which DuckDB reads a large, regular CSV itself. It gives the rows that rewriting
 * the file would give, or else it fails. Undefined if the file is known to need rewriting.
 */
export function inPlaceRelation(
  { part, columns: own }: PlannedGrid,
  table: Column[],
  notation: Notation,
): string | undefined {
  const { inPlace, headers } = part.grid;
  if (!inPlace) return undefined;
  const texts = headers.map((_, position) => `c${position}`);
  const attempts: string[] = [];
  const outputs: string[] = [];

  for (const { name, type } of table) {
    const column = own.get(name.toLowerCase());
    let sql = 'NULL';
    if (column) {
      const [text, value] = [`c${column.position}`, `v${column.position}`];
      if (type === 'VARCHAR') sql = textValue(text, column.declared, notation);
      if (column.type === null) {
        sql = `coalesce(CAST(${missingOrDoubt(text, notation)} AS ${type}), ${sql})`;
      } else if (type !== 'VARCHAR') {
        // Values must fit the file's own type, which is all that its sample vouches for.
        const cast = strictCast(text, value, { ...column, type: column.type }, notation);
        if (!cast) return undefined;
        attempts.push(`${cast.attempt} AS ${value}`);
        const strict = strictValue(text, value, cast, { notation, numeric: isNumeric(type) });
        sql = exactCast(strict, column.type, type, DOUBT);
      }
    }
    outputs.push(`CAST(${sql} AS ${type}) AS ${quoteName(name)}`);
  }

  const used = new Set(part.columns.map(({ position }) => `c${position}`));
  const oddities = texts.filter((text) => !used.has(text)).map((text) => `${text} IS NOT NULL`);
  const header = headers.slice(0, 2).map((name, at) => `c${at} = ${quoteText(name)}`);
  if (header.length === 2) oddities.push(`(${header.join(' AND ')})`);
  const isData = `CASE ${oddities.map((odd) => `WHEN ${odd} THEN ${DOUBT}`).join(' ')}
    WHEN c0 BETWEEN '!' AND '~' THEN true
    ELSE regexp_matches(concat(${texts.join(', ')}), '[^\\s\\pZ]') END`;

  const fields = texts.map((text) => `${text}: 'VARCHAR'`).join(', ');
  return `SELECT ${outputs.join(', ')}, ${quoteText(part.file.name)} AS ${FILE_COLUMN}
    FROM (
      SELECT ${[...texts, ...attempts].join(', ')}
      FROM read_csv(${pathSql(inPlace.path)}, columns = {${fields}}, header = true,
        delim = ${quoteText(inPlace.delimiter)}, quote = '"', escape = '"', strict_mode = true,
        new_line = '${JSON.stringify(inPlace.lineEnd).slice(1, -1)}',
        auto_detect = false, compression = 'none', hive_partitioning = false)
      WHERE ${isData})`;
}
