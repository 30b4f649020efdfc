/**
 * DuckDB's parser does not know Spark's dialect, and the order of a pipeline must be known with no
 * cluster at hand. So the tables of a Spark query are found from its tokens.
 */
import { LAYERS } from '../../protocol/tables.ts';
import { sliceSql, type MappedSql, type Span } from './mapped-sql.ts';
import { sqlError } from './sql-errors.ts';
import { findTimeTravel, type AsOf } from './time-travel.ts';
import { isToken, nesting, tokenize, type Lexicon, type Token } from './tokens.ts';

export const SPARK_LEXICON: Lexicon = [
  ['space', /\s+|--(?:\\\n|[^\n\r])*/y],
  ['string', /[rR](?:'[^']*'|"[^"]*")|'(?:[^'\\]|\\[^]|'')*'|"(?:[^"\\]|\\[^]|"")*"/y],
  ['name', /`(?:[^`]|``)*`/y],
  ['number', /\d+(?:\.\d*)?(?:[eE][+-]?\d+)?(?![\p{L}\p{N}_])/uy],
  ['word', /[\p{L}\p{M}\p{N}_]+/uy],
];

/** A name where a table stands. Its span takes in any AS OF. */
export interface SparkMention extends Span {
  name: string;
  parts: string[];
  asOf?: AsOf;
  /** True where the query knows the table by the last part of its name. */
  lacksAlias: boolean;
}

export interface SparkStatement {
  /** Without its last semicolon. It cannot break out of brackets put on lines of their own. */
  source: MappedSql;
  tokens: Token[];
  /** The project's: those that start with a layer. */
  tables: SparkMention[];
  /** The cluster's tables, files, and functions that may read either. */
  others: SparkMention[];
}

const words = (text: string): string[] => text.split(' ');
const CLAUSES = words(
  'select with where having limit offset window qualify union intersect except minus values',
);
const JOINS = words(
  'join inner cross full left right semi anti natural on using lateral pivot unpivot',
);
const BEFORE_TABLE = words('( ) union all distinct intersect except minus');
const PURE_FUNCTIONS = words(
  'range explode explode_outer posexplode posexplode_outer inline inline_outer stack json_tuple',
);

const isName = (token: Token | undefined): token is Token =>
  token?.kind === 'word' || token?.kind === 'name';

/** Whether a FROM clause ends at a token. Most keywords can also be names. */
function endsFrom(tokens: Token[], at: number): boolean {
  const [previous, token, next] = [tokens[at - 1], tokens[at], tokens[at + 1]];
  if (isToken(token, '|')) return isToken(next, '>');
  if (isToken(token, 'view')) return isToken(previous, 'lateral');
  return isToken(next, 'by') || (isToken(token, ...CLAUSES) && !isToken(next, '.', ',', '='));
}

/** The indices of the tokens at which a table can stand. */
function tablePlaces(tokens: Token[]): number[] {
  const places: number[] = [];
  const levels = [{ isQuery: true, inFrom: false }];
  let isExpected = false;
  for (const [at, token] of tokens.entries()) {
    const level = levels.at(-1);
    if (!level) break;
    const previous = tokens[at - 1];
    const wasExpected: boolean = isExpected;
    isExpected = false;
    if (nesting(token) > 0) {
      levels.push({ isQuery: false, inFrom: wasExpected });
      isExpected = wasExpected;
    } else if (nesting(token) < 0) levels.pop();
    else if (isToken(previous, '.')) continue;
    else if (isToken(token, 'from')) {
      // FROM is also a word of extract(year FROM day) and of IS DISTINCT FROM.
      const startsClause = level.isQuery || isToken(previous, '(');
      isExpected = startsClause && !isToken(previous, 'distinct');
      level.inFrom ||= isExpected;
    } else if (isToken(token, 'join')) isExpected = level.inFrom = true;
    else if (isToken(token, 'table')) isExpected = !previous || isToken(previous, ...BEFORE_TABLE);
    else if (isToken(token, ',')) isExpected = level.inFrom;
    else if (endsFrom(tokens, at)) {
      level.inFrom = false;
      level.isQuery ||= isToken(token, 'select', 'with');
    } else if (wasExpected && isName(token) && !isToken(token, 'lateral')) places.push(at);
  }
  return places;
}

/** The names that WITH gives, in `name AS (` or `name (columns) AS (`. */
function commonTableNames(tokens: Token[]): string[] {
  return tokens.flatMap((token, at) => {
    if (!isName(token) || !isToken(tokens[at - 1], 'with', 'recursive', ',')) return [];
    let next = at + 1;
    if (isToken(tokens[next], '(')) {
      do next += 2;
      while (isToken(tokens[next], ','));
      next++;
    }
    return isToken(tokens[next], 'as') && isToken(tokens[next + 1], '(')
      ? token.value.toLowerCase()
      : [];
  });
}

function mentionsIn(source: MappedSql, tokens: Token[]): SparkMention[] {
  const known = [...commonTableNames(tokens), ...PURE_FUNCTIONS];
  const text = ({ kind, value, start, end }: Token): string =>
    kind === 'name' ? value : source.text.slice(start, end);

  return tablePlaces(tokens).flatMap((first) => {
    let last = first;
    while (isToken(tokens[last + 1], '.') && isName(tokens[last + 2])) last += 2;
    const written = tokens.slice(first, last + 1);
    const parts = written.filter(isName).map(text);
    const name = parts.join('.');
    if (known.includes(name.toLowerCase())) return [];

    const [travel] = isProjects(parts) ? findTimeTravel(source, tokens.slice(last, last + 6)) : [];
    const [start = 0, named = 0] = [written[0]?.start, written.at(-1)?.end];
    const clause = travel?.follows === named ? travel : undefined;
    const end = clause?.end ?? named;
    const next = tokens.findIndex((token) => token.start >= end);
    const hasAlias =
      isName(tokens[next]) && !isToken(tokens[next], ...JOINS) && !endsFrom(tokens, next);
    const lacksAlias = !hasAlias && !isToken(tokens[first - 1], 'table');
    return { name, parts, start, end, asOf: clause?.asOf, lacksAlias };
  });
}

function isProjects([layer = '', ...rest]: string[]): boolean {
  return rest.length > 0 && LAYERS.some((known) => known === layer.toLowerCase());
}

/** Reads a query or a condition. Whether it makes sense is for Spark to say. */
export function readSparkSql(written: MappedSql): SparkStatement {
  const tokens = tokenize(written.text, SPARK_LEXICON);
  let end = written.text.length;
  while (isToken(tokens.at(-1), ';')) end = tokens.pop()?.start ?? end;
  if (tokens.length === 0) throw sqlError('The SQL is empty.', written.locate(0));

  let depth = 0;
  const isOpenComment = ({ kind, value }: Token) => kind === 'symbol' && value.startsWith('/*');
  const stray = tokens.find(
    (token) =>
      (depth += nesting(token)) < 0 || isToken(token, ';', "'", '"', '`') || isOpenComment(token),
  );
  if (stray ?? depth > 0) {
    const fault = stray ? `has a stray ${stray.value.slice(0, 2)}` : 'leaves a bracket open';
    throw sqlError(
      `The SQL ${fault}. It must be one query or condition.`,
      written.locate(stray?.start ?? 0),
    );
  }
  const source = sliceSql(written, 0, end);
  const mentions = mentionsIn(source, tokens);
  return {
    source,
    tokens,
    tables: mentions.filter(({ parts }) => isProjects(parts)),
    others: mentions.filter(({ parts }) => !isProjects(parts)),
  };
}
