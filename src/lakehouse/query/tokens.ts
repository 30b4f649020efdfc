import type { Span } from './mapped-sql.ts';

/**
 * DuckDB's syntax tree says where a node starts but not where it ends, and its parser lacks
 * `VERSION AS OF`. Tokens fill those two gaps. What a query means always comes from the tree.
 */
export interface Token extends Span {
  kind: 'word' | 'name' | 'string' | 'number' | 'symbol';
  /** A word in lower case, a quoted name or a plain string without its quotes, or else as written. */
  value: string;
}

/** Spaces that DuckDB swaps for plain ones before it parses, which would shift its positions. */
const UNICODE_SPACE = String.raw`\u00a0\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff`;
const LETTER = String.raw`(?:(?![${UNICODE_SPACE}])[A-Za-z_\u0080-\uffff])`;

/** How a dialect writes each kind of token. The first that matches counts. */
export type Lexicon = [Token['kind'] | 'space', RegExp][];

const DUCKDB: Lexicon = [
  ['space', new RegExp(String.raw`[ \t\n\r\f\v${UNICODE_SPACE}]+|--[^\n\r]*`, 'y')],
  ['string', /[eE]'(?:[^'\\]+|\\[^]|'')*'?|'[^']*(?:''[^']*)*'?/y],
  ['string', new RegExp(String.raw`(\$(?:${LETTER}(?:${LETTER}|\d)*)?\$)[^]*?(?:\1|$)`, 'y')],
  ['name', /"[^"]*(?:""[^"]*)*"?/y],
  ['word', new RegExp(String.raw`${LETTER}(?:${LETTER}|[\d$])*`, 'y')],
  ['number', /\d[\d_]*(?:\.\d*)?(?:[eE][+-]?\d+)?/y],
];

/** Leaves out spaces and comments. Never fails: DuckDB reports what is malformed. */
export function tokenize(text: string, lexicon = DUCKDB): Token[] {
  const tokens: Token[] = [];
  for (let start = 0; start < text.length;) {
    const { kind, end } = pieceAt(text, start, lexicon);
    if (kind !== 'space') {
      tokens.push({ kind, start, end, value: valueOf(kind, text.slice(start, end)) });
    }
    start = end;
  }
  return tokens;
}

function pieceAt(
  text: string,
  start: number,
  lexicon: Lexicon,
): { kind: Token['kind'] | 'space'; end: number } {
  if (text.startsWith('/*', start)) return blockCommentAt(text, start);
  for (const [kind, pattern] of lexicon) {
    pattern.lastIndex = start;
    if (pattern.test(text)) return { kind, end: pattern.lastIndex };
  }
  return { kind: 'symbol', end: start + 1 };
}

/** Block comments nest. One that never closes stays a token, so that DuckDB gets to refuse it. */
function blockCommentAt(text: string, start: number): { kind: 'space' | 'symbol'; end: number } {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return { kind: 'space', end: marks.lastIndex };
  }
  return { kind: 'symbol', end: text.length };
}

function valueOf(kind: Token['kind'], written: string): string {
  if (kind === 'word') return written.toLowerCase();
  const quote = written.charAt(0);
  if (kind === 'symbol' || !'"\'`'.includes(quote)) return written;
  return written.slice(1, -1).replaceAll(quote + quote, quote);
}

/** Whether a token is one of these keywords or symbols. */
export function isToken(token: Token | undefined, ...values: string[]): boolean {
  return (token?.kind === 'word' || token?.kind === 'symbol') && values.includes(token.value);
}

/** 1 for an opening bracket, -1 for a closing one, otherwise 0. */
export function nesting(token: Token): number {
  return Number(isToken(token, '(', '[', '{')) - Number(isToken(token, ')', ']', '}'));
}

/** The same text at the same length, with nothing but plain spaces between its tokens. */
export function withoutComments(text: string, tokens: readonly Token[]): string {
  return tokens
    .map(({ start, end }, index) => {
      const gap = text.slice(tokens[index - 1]?.end ?? 0, start);
      return gap.replace(/[^\n]/g, ' ') + text.slice(start, end);
    })
    .join('');
}
