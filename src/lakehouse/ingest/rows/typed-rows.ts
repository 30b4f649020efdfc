import { quoteName, quoteText } from '../../../core/sql-text.ts';
import type { Column } from '../../../protocol/tables.ts';
import { findColumn } from '../../columns.ts';
import { FILE_COLUMN } from '../plan/column-names.ts';
import { folderNamed, folderValueSql } from '../plan/folder-columns.ts';
import type { ParquetPart } from '../plan/surveyor.ts';
import type { Notation } from '../values/notation.ts';
import { exactCast, refuseValue } from './exact-cast.ts';
import { readParquetSql } from './read-sql.ts';
import { isListed } from './strict-sql.ts';

export function parquetRelation(part: ParquetPart, table: Column[], notation: Notation): string {
  const { file, folders } = part;
  const inFolders = table.filter(({ name }) => folderNamed(name, folders));
  const columns = [
    ...part.columns,
    ...inFolders.map((column) => ({ ...column, value: folderValueSql(part, column) })),
  ];
  const fields = columns.map(({ name, type, value: stored }) => {
    const value = `CAST(${stored} AS ${type})`;
    const missing = isListed(`${value}::VARCHAR`, notation.nulls);
    const kept =
      notation.nulls.size > 0 ? `CASE WHEN ${missing} THEN NULL ELSE ${value} END` : value;
    return `${kept} AS ${quoteName(name)}`;
  });
  const rows = `SELECT ${fields.join(', ')}, ${quoteText(file.name)} AS ${FILE_COLUMN}
    FROM ${readParquetSql(file.path)}`;
  return conformed(rows, columns, table, notation);
}

/** Gives rows that already have types, and `_file`, the columns of the table. */
function conformed(rows: string, has: Column[], table: Column[], notation: Notation): string {
  const outputs = table.map(({ name, type }) => {
    const own = findColumn(name, has);
    if (!own) return `CAST(NULL AS ${type}) AS ${quoteName(name)}`;
    const value = valueToCast(own, type, notation);
    const refusal = refuseValue(value, `source.${FILE_COLUMN}`, name, type);
    return `${exactCast(value, own.type, type, refusal)} AS ${quoteName(name)}`;
  });
  return `SELECT ${outputs.join(', ')}, source.${FILE_COLUMN} FROM (${rows}) AS source`;
}

/** A column of `source` on its way to a type. Text such as "NA" is then a missing value. */
export function valueToCast(own: Column, type: string, notation: Notation): string {
  const value = `source.${quoteName(own.name)}`;
  if (own.type !== 'VARCHAR' || type === 'VARCHAR') return value;
  const missing = isListed(`lower(trim(${value}))`, new Set(['', ...notation.placeholders]));
  return `(CASE WHEN ${missing} THEN NULL ELSE ${value} END)`;
}
