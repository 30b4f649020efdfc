import type { Session } from '../duckdb.ts';
import { blank, editSql, sliceSql, type MappedSql } from './mapped-sql.ts';
import { pivotsAsSelects } from './open-pivots.ts';
import { sqlError } from './sql-errors.ts';
import { syntaxTrees, walk, type SyntaxNode } from './syntax-tree.ts';
import { findTimeTravel, type TimeTravel } from './time-travel.ts';
import { isToken, tokenize, withoutComments, type Token } from './tokens.ts';

const MOST_CHARACTERS = 1_000_000;

/** Exactly one SELECT. */
export interface Statement {
  /** As written, but with spaces for comments, semicolons and time travel, so that it can nest. */
  source: MappedSql;
  tokens: Token[];
  tree: SyntaxNode;
  timeTravel: TimeTravel[];
  /** True of a PIVOT with no IN list. */
  columnsDependOnRows: boolean;
}

export async function parseStatement(session: Session, query: MappedSql): Promise<Statement> {
  refuseUnreadable(query);
  const written = tokenize(query.text);
  const timeTravel = findTimeTravel(query, written);
  const bare = { ...query, text: withoutComments(query.text, written) };
  const blanked = editSql(bare, [...timeTravel, ...outerSemicolons(query, written)].map(blank));
  const source = sliceSql(blanked, 0, blanked.text.trimEnd().length);
  const tokens = tokenize(source.text);
  if (tokens.length === 0) throw sqlError('The query is empty.', query.locate(0));

  const [plain] = (await syntaxTrees(session, source)) ?? [];
  const tree = plain ?? (await treeOfOpenPivot(session, source, tokens));
  if (!tree) {
    throw sqlError(
      'Only a query can run here, such as SELECT, PIVOT, DESCRIBE or SUMMARIZE. ' +
        'To change a table, declare it in medallion.yaml and build it.',
      source.locate(tokens[0]?.start ?? 0),
    );
  }
  return { source, tokens, tree, timeTravel, columnsDependOnRows: !plain };
}

function refuseUnreadable(query: MappedSql): void {
  if (query.text.length > MOST_CHARACTERS) {
    throw sqlError(`A query may have up to ${MOST_CHARACTERS} characters.`, query.locate(0));
  }
  // DuckDB would stop reading there and ignore the rest.
  const nul = query.text.indexOf('\0');
  if (nul >= 0) {
    throw sqlError('The query holds a NUL character. Save it as UTF-8.', query.locate(nul));
  }
}

/** The semicolons before and after the statement. One in between starts a second statement. */
function outerSemicolons(query: MappedSql, tokens: readonly Token[]): Token[] {
  const first = tokens.findIndex((token) => !isToken(token, ';'));
  const second = tokens.find(
    (token, index) => index > first && !isToken(token, ';') && isToken(tokens[index - 1], ';'),
  );
  if (second) {
    throw sqlError(
      'Only one statement can run at a time. Remove this one, or combine them with WITH.',
      query.locate(second.start),
    );
  }
  return tokens.filter((token) => isToken(token, ';'));
}

async function treeOfOpenPivot(
  session: Session,
  source: MappedSql,
  tokens: readonly Token[],
): Promise<SyntaxNode | undefined> {
  const edits = pivotsAsSelects(tokens);
  if (edits.length === 0) return undefined;
  const standIn = editSql(source, edits);
  const [tree] = (await syntaxTrees(session, standIn)) ?? [];
  if (!tree) return undefined;

  // Each edit swaps one token for another, so the two texts line up token by token.
  const starts = new Map(tokenize(standIn.text).map(({ start }, at) => [start, tokens[at]?.start]));
  walk(tree, (node) => {
    if (node.query_location !== undefined) node.query_location = starts.get(node.query_location);
  });
  return tree;
}

/** The first `parts` parts of the dotted name at which a node starts, with the token before. */
export function nameAt(
  { tokens }: Statement,
  node: SyntaxNode,
  parts: number,
): { start: number; end: number; previous: Token | undefined } {
  const index = tokens.findIndex((token) => token.start === node.query_location);
  const [first, last] = [tokens[index], tokens[index + 2 * (parts - 1)]];
  if (!first || !last) throw new Error('The syntax tree does not match the text of the query.');
  return { start: first.start, end: last.end, previous: tokens[index - 1] };
}
