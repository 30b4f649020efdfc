import { MedallionError } from '../../core/errors.ts';

/** What Spark and Databricks share of their SQL. */

const TOKEN =
  /--(?:\\\n|[^\r\n])*|\/\*|\br(?:'[^']*'|"[^"]*")|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|\w+|\S/gis;
const READS = /^(SELECT|WITH|FROM|VALUES|TABLE|SHOW|DESC|DESCRIBE|EXPLAIN|LIST|\()$/;
/** These can follow WITH or FROM. None of the words is reserved, so what surrounds them tells. */
const WRITES =
  /\bINSERT (WITH|INTO|OVERWRITE)\b|\bMERGE (WITH|INTO)\b|^WITH .*\) (DELETE FROM|UPDATE .* SET)\b/;

export function sparkName(path: readonly string[]): string {
  return path.map((name) => `\`${name.replaceAll('`', '``')}\``).join('.');
}

/**
 * Gives the query without its last semicolon, and refuses any other statement. A grid runs its
 * query again to export it, which would repeat a write.
 */
export function readOnlySparkSql(query: string): string {
  const tokens = tokensOf(query);
  const end = tokens.findIndex(({ text }) => text === ';');
  const words = tokens.slice(0, end < 0 ? undefined : end).map(({ text }) => text);
  if (tokens.slice(words.length).some(({ text }) => text !== ';')) {
    throw new MedallionError('sql', 'Only one statement can run at a time. Select the one to run.');
  }
  if (words[0] === undefined) throw new MedallionError('sql', 'The query is empty.');
  if (!READS.test(words[0]) || WRITES.test(words.join(' '))) {
    throw new MedallionError(
      'sql',
      'Only a query can run here, such as SELECT, SHOW or DESCRIBE. Nothing was sent.',
    );
  }
  return query.slice(0, tokens[end]?.start);
}

/** Words are in capitals, quoted text is a lone quote, and comments are left out. */
function tokensOf(query: string): { text: string; start: number }[] {
  const pattern = new RegExp(TOKEN);
  const tokens = [];
  for (let found; (found = pattern.exec(query));) {
    const [text] = found;
    if (text === '/*') pattern.lastIndex = commentEnd(query, pattern.lastIndex);
    else if (text.startsWith('--')) continue;
    else tokens.push({ text: /['"`]$/.test(text) ? "'" : text.toUpperCase(), start: found.index });
  }
  return tokens;
}

/** Comments nest. */
function commentEnd(query: string, from: number): number {
  const marks = /\/\*(?!\+)|\*\//g;
  marks.lastIndex = from;
  for (let depth = 1, mark; (mark = marks.exec(query));) {
    depth += mark[0] === '*/' ? -1 : 1;
    if (depth === 0) return marks.lastIndex;
  }
  return query.length;
}
