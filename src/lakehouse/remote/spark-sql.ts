/** What Spark and Databricks share of their SQL. */
import { MedallionError } from '../../core/errors.ts';
import { SPARK_LEXICON } from '../query/spark-statement.ts';
import { isToken, tokenize } from '../query/tokens.ts';

const READS = /^(select|with|from|values|table|show|desc|describe|explain|list|\()( |$)/;
/** These can follow WITH or FROM. None of the words is reserved, so what surrounds them tells. */
const WRITES =
  /\b(insert|merge) (with|into|overwrite)\b|^with .*\) (delete from|update \S+ .*\bset)\b/;

export function sparkName(path: readonly string[]): string {
  return path.map((name) => `\`${name.replaceAll('`', '``')}\``).join('.');
}

/**
 * Gives the query without its last semicolon, and refuses any other statement. A grid runs its
 * query again to export it, which would repeat a write.
 */
export function readOnlySparkSql(query: string): string {
  const tokens = tokenize(query, SPARK_LEXICON);
  let end = query.length;
  while (isToken(tokens.at(-1), ';')) end = tokens.pop()?.start ?? end;
  if (tokens.length === 0) throw new MedallionError('sql', 'The query is empty.');
  if (tokens.some((token) => isToken(token, ';'))) {
    throw new MedallionError('sql', 'Only one statement can run at a time. Select the one to run.');
  }
  const outline = tokens
    .map((token) => (isToken(token, token.value) ? token.value : '?'))
    .join(' ');
  if (READS.test(outline) && !WRITES.test(outline)) return query.slice(0, end);
  throw new MedallionError(
    'sql',
    'Only a query can run here, such as SELECT, SHOW or DESCRIBE. Nothing was sent.',
  );
}
