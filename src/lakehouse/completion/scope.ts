// A query that is being typed rarely parses, so what it reads is told from its tokens alone.
import type { SqlCursor } from '../../protocol/completion.ts';
import type { ListedTable } from '../../protocol/tables.ts';
import { sameName } from '../catalog.ts';
import type { Span } from '../query/mapped-sql.ts';
import { isToken, nesting, tokenize, type Token } from '../query/tokens.ts';
import type { Vocabulary } from './vocabulary.ts';

/** A table that a query reads, and the name that qualifies its columns there. */
export interface TableInScope {
  table: ListedTable;
  alias: string;
}

export const isName = (token: Token | undefined): token is Token =>
  token?.kind === 'word' || token?.kind === 'name';

/** The tokens of the statement that the cursor is in. */
export function statementAt({ text, offset }: SqlCursor): Token[] {
  const tokens = tokenize(text);
  const before = tokens.findLastIndex((token) => isToken(token, ';') && token.end <= offset);
  const after = tokens.findIndex((token, index) => index > before && isToken(token, ';'));
  return tokens.slice(before + 1, after < 0 ? undefined : after);
}

/** The names that lead up to a token with dots, as `a` and `b` do in `a.b.c`. */
export function qualifiersOf(tokens: Token[], index: number): Token[] {
  const name = tokens[index - 2];
  const isQualified = isToken(tokens[index - 1], '.') && isName(name);
  return isQualified ? [...qualifiersOf(tokens, index - 2), name] : [];
}

const dotted = (names: Token[]): string => names.map(({ value }) => value).join('.');

export function tableNamed(names: Token[], { tables }: Vocabulary): ListedTable | undefined {
  return tables.find(({ name }) => sameName(name, dotted(names)));
}

/**
 * The tables that the cursor's SELECT can see, innermost first. Where it reads none directly, it
 * gets those of the whole statement, whose columns most likely come through a WITH.
 */
export function tablesInScope(
  tokens: Token[],
  offset: number,
  vocabulary: Vocabulary,
): TableInScope[] {
  const selects = selectsOf(tokens);
  const all = tokens.flatMap((token, index) => {
    if (!isName(token) || isToken(tokens[index + 1], '.')) return [];
    const table = tableNamed([...qualifiersOf(tokens, index), token], vocabulary);
    const select = selects[index];
    if (!table || !select) return [];
    return { table, select, alias: aliasAfter(tokens, index, vocabulary) ?? token.value };
  });
  const visible = all
    .filter(({ select }) => select.start <= offset && offset <= select.end)
    .sort((a, b) => b.select.start - a.select.start);
  return visible.length > 0 ? visible : all;
}

/** Those that a column's qualifier, such as `t` or `silver.trips`, can mean. */
export function qualifiedBy(qualifiers: Token[], scope: TableInScope[]): TableInScope[] {
  if (qualifiers.length === 0) return scope;
  const written = dotted(qualifiers);
  const match = scope.find(
    ({ table, alias }) => sameName(alias, written) || sameName(table.name, written),
  );
  return match ? [match] : [];
}

/** For each token, the span of the brackets around it, cut where a UNION or the like stands. */
function selectsOf(tokens: Token[]): (Span | undefined)[] {
  const open: Span[] = [{ start: 0, end: Infinity }];
  return tokens.map((token) => {
    const joinsSelects = isToken(token, 'union', 'intersect', 'except');
    const closes = joinsSelects || (nesting(token) < 0 && open.length > 1);
    const closed = closes ? open.pop() : undefined;
    if (closed) closed.end = token.start;
    if (joinsSelects || nesting(token) > 0) open.push({ start: token.end, end: Infinity });
    return open.at(-1);
  });
}

function aliasAfter(tokens: Token[], index: number, { reserved }: Vocabulary): string | undefined {
  const travels = isToken(tokens[index + 2], 'as') && isToken(tokens[index + 3], 'of');
  const next = index + (travels ? 5 : 1);
  const alias = tokens[isToken(tokens[next], 'as') ? next + 1 : next];
  return isName(alias) && !(alias.kind === 'word' && reserved.has(alias.value))
    ? alias.value
    : undefined;
}
