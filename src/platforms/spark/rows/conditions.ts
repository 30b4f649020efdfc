/** A model's conditions are in DuckDB's dialect, since the views and gates run them here too. */
import { isToken, tokenize, type Token } from '../../../lakehouse/query/tokens.ts';
import { name, text } from '../sql-text.ts';

function respelt(token: Token, written: string, previous: Token | undefined): string {
  if (token.kind === 'name') return name(token.value);
  if (token.kind === 'string' && written.startsWith("'")) return text(token.value);
  if (isToken(token, 'varchar', 'text') && isToken(previous, ':', 'as')) return 'STRING';
  return token.kind === 'word' && /\P{ASCII}/u.test(written) ? name(written) : written;
}

/** The condition with Spark's quotes. To Spark, "month" would be a text and not a column. */
export function inSparkSpelling(condition: string): string {
  const tokens = tokenize(condition);
  const pieces = tokens.map((token, at) => {
    const previous = tokens[at - 1];
    const gap = previous && previous.end < token.start ? ' ' : '';
    return gap + respelt(token, condition.slice(token.start, token.end), previous);
  });
  return pieces.join('');
}

/** Whether it only compares. Functions and casts of one name can differ, as log() does. */
export function meansTheSameEverywhere(condition: string): boolean {
  return tokenize(condition).every((token, at, tokens) => {
    if (token.kind === 'symbol') return '=<>!,.()+-*'.includes(token.value);
    if (token.kind === 'string') return !token.value.includes('\\');
    if (isToken(token, 'select', 'similar')) return false;
    return !isToken(tokens[at + 1], '(') || isToken(token, 'in', 'and', 'or', 'not');
  });
}
