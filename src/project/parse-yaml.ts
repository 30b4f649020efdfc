import { Composer, Lexer, Parser, type CST, type Document, type LineCounter } from 'yaml';

const DEEPEST_NESTING = 100;
/** Each key is compared with all before it. */
const MOST_KEYS = 5000;

/** Like `parseDocument`, but it stops reading where the text passes a limit. */
export function parseYaml(
  text: string,
  lines: LineCounter,
  refuse: (message: string, offset: number) => Error,
): Document {
  const parser = new Parser(lines.addNewLine);
  const tokens: CST.Token[] = [];
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme));
    // The document and the value being read are on the stack too.
    if (parser.stack.length > DEEPEST_NESTING + 2) {
      throw refuse(`Settings may be nested up to ${DEEPEST_NESTING} deep.`, parser.offset);
    }
    if (keysOf(parser.stack.at(-1)) > MOST_KEYS) {
      throw refuse(`A block may have up to ${MOST_KEYS} keys. Split the project.`, parser.offset);
    }
  }
  tokens.push(...parser.end());

  const [document, second] = new Composer({ merge: true }).compose(tokens, true, text.length);
  if (!document || second)
    throw refuse('The file must be one YAML document. Remove "---".', second?.range[0] ?? 0);
  return document;
}

function keysOf(token: CST.Token | undefined): number {
  const isMap =
    token?.type === 'block-map' ||
    (token?.type === 'flow-collection' && token.start.source === '{');
  return isMap ? token.items.length : 0;
}
