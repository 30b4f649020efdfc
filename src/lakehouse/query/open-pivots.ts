import type { Edit } from './mapped-sql.ts';
import { isToken, nesting, type Token } from './tokens.ts';

/**
 * A PIVOT that finds its columns in the data is several statements to DuckDB, which therefore
 * gives no syntax tree for it. These edits turn `PIVOT t ON a USING b` into `PIVOT t USING a, b`:
 * one plain SELECT that names the same tables, columns and functions. It is parsed, never run.
 */
export function pivotsAsSelects(tokens: readonly Token[]): Edit[] {
  return tokens.flatMap((token, index) => {
    if (!isToken(token, 'pivot', 'pivot_wider')) return [];
    const clauses = outermostTokens(tokens.slice(index + 1));
    // Any earlier ON belongs to a join.
    const on = clauses.findLast((clause) => isToken(clause, 'on'));
    if (!on) return [];
    const using = clauses.find((clause) => clause.start > on.start && isToken(clause, 'using'));
    const edits = [{ start: on.start, end: on.end, text: 'USING' }];
    return using ? [...edits, { start: using.start, end: using.end, text: ',' }] : edits;
  });
}

/** The tokens outside brackets, up to the end of the statement or subquery. */
function outermostTokens(tokens: readonly Token[]): Token[] {
  const outermost: Token[] = [];
  let depth = 0;
  for (const token of tokens) {
    depth += nesting(token);
    if (depth < 0 || (depth === 0 && isToken(token, 'union', 'except', 'intersect'))) break;
    if (depth === 0) outermost.push(token);
  }
  return outermost;
}
