import path from 'node:path';
import { locatedAt, MedallionError } from '../../../core/errors.ts';
import { isObjectAddress } from '../../../core/object-address.ts';
import { sameName } from '../../../lakehouse/catalog.ts';
import { editSql, sql, type Edit, type MappedSql } from '../../../lakehouse/query/mapped-sql.ts';
import type { SparkMention, SparkStatement } from '../../../lakehouse/query/spark-statement.ts';
import { isToken } from '../../../lakehouse/query/tokens.ts';
import { SparkError } from '../connect/failures.ts';
import { clusterPath } from '../delta.ts';
import { name } from '../sql-text.ts';

const FILE_FORMAT = /^(parquet|delta|csv|json|orc|avro|text|binaryfile)$/i;

/** A mention of something outside the project, with a relative path taken from the project's folder. */
export function outsideName({ parts }: SparkMention, projectFolder: string): string {
  const [format = '', place = ''] = parts;
  const isFile = parts.length === 2 && FILE_FORMAT.test(format) && /[/.]/.test(place);
  if (!isFile) return parts.map(name).join('.');
  // An absolute path is left to the cluster, whose own file system may be HDFS or DBFS.
  const isRelative = !isObjectAddress(place) && !/^(\w{2,}:|\/)/.test(place);
  return `${format}.${name(isRelative ? clusterPath(path.resolve(projectFolder, place)) : place)}`;
}

/** Takes the layer off `silver.loans.amount`, since the table now goes by its last name alone. */
function qualifierEdits({ tokens, tables }: SparkStatement): Edit[] {
  return tokens.flatMap((token, at) => {
    const isMention = tables.some(({ start }) => start === token.start);
    if (isMention || isToken(tokens[at - 1], '.')) return [];
    const table = tables.find(
      ({ parts, lacksAlias }) =>
        lacksAlias &&
        parts.every(
          (part, i) =>
            sameName(tokens[at + 2 * i]?.value ?? '', part) && isToken(tokens[at + 2 * i + 1], '.'),
        ),
    );
    const last = table && tokens[at + 2 * (table.parts.length - 1)];
    return last ? { start: token.start, end: last.start, text: '' } : [];
  });
}

/** The SQL in brackets, with a view in place of each of the project's tables. */
export async function bindTables(
  statement: SparkStatement,
  projectFolder: string,
  viewFor: (table: SparkMention) => Promise<string>,
): Promise<MappedSql> {
  const { source, tables, others } = statement;
  const edits = qualifierEdits(statement);
  for (const table of tables) {
    const location = source.locate(table.start);
    const view = await (location ? locatedAt(location, () => viewFor(table)) : viewFor(table));
    const alias = table.lacksAlias ? ` AS ${name(table.parts.at(-1) ?? '')}` : '';
    edits.push({ ...table, text: view + alias });
  }
  for (const other of others.filter(({ parts }) => parts.length === 2)) {
    edits.push({ ...other, text: outsideName(other, projectFolder) });
  }
  return sql`(\n${editSql(source, edits)}\n)`;
}

/** Points Spark's complaint about some SQL at the place where the user wrote that part. */
export async function locating<T>(
  query: MappedSql,
  work: (text: string) => Promise<T>,
): Promise<T> {
  try {
    return await work(query.text);
  } catch (error) {
    if (!(error instanceof SparkError) || !error.position) throw error;
    const { line, column } = error.position;
    const before = query.text.split('\n', line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    throw new MedallionError(error.reason, error.message, {
      location: query.locate(before + column),
    });
  }
}
