import { ANYTHING, joinPatterns, type Pattern } from './patterns.ts';
import { readCall, type Syntax } from './python-syntax.ts';
import { provenanceOf } from './python-variables.ts';

const ESCAPE = /\\(\r?\n|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|['"\\])/g;
const PERCENT_FIELD = /%(?:\(\w+\))?[-+ #\d.]*[a-z]/i;
const BRACE_FIELD = /\{[^{}]*\}/;

function unescape(text: string): string {
  return text.replaceAll(ESCAPE, (_, code: string) => {
    if (code.endsWith('\n')) return '';
    return code.length === 1 ? code : String.fromCodePoint(parseInt(code.slice(1), 16));
  });
}

/** A string as it is written, with a gap for each field of an f-string. */
function literalPattern(literal: Syntax): Pattern {
  const { text, from, kind } = literal;
  const [opening = '', prefix = '', quote = ''] = /^(\w*)("""|'''|"|')/.exec(text) ?? [];
  const fields = literal.children.filter((child) => child.kind === 'FormatReplacement');
  const starts = [opening.length, ...fields.map((field) => field.to - from)];
  const ends = [...fields.map((field) => field.from - from), text.length - quote.length];
  return joinPatterns(
    starts.map((start, index) => {
      const written = text.slice(start, ends[index]);
      const piece = kind === 'FormatString' ? written.replaceAll(/([{}])\1/g, '$1') : written;
      return /r/i.test(prefix) ? piece : unescape(piece);
    }),
  );
}

const withGaps = (template: Pattern, field: RegExp): Pattern =>
  joinPatterns(template.flatMap((piece) => piece.split(field)));

const sole = ([first, second]: Pattern[]): Pattern => (first && !second ? first : ANYTHING);

/** The strings that an expression may come to. */
export function stringsOf(expression: Syntax | undefined): Pattern[] {
  const [left, operator, right, , otherwise] = expression?.children ?? [];
  switch (expression?.kind) {
    case 'String':
    case 'FormatString':
      return [literalPattern(expression)];
    case 'ContinuedString':
      return [joinPatterns(...expression.children.map(literalPattern))];
    case 'ParenthesizedExpression':
      return stringsOf(expression.items[0]?.[0]);
    case 'ConditionalExpression':
      return [...stringsOf(left), ...stringsOf(otherwise)];
    case 'BinaryExpression':
      if (operator?.text === '%') return [withGaps(sole(stringsOf(left)), PERCENT_FIELD)];
      if (operator?.text !== '+') return [ANYTHING];
      return [joinPatterns(sole(stringsOf(left)), sole(stringsOf(right)))];
    case 'CallExpression': {
      const { name, receiver } = readCall(expression);
      return [name === 'format' ? withGaps(sole(stringsOf(receiver)), BRACE_FIELD) : ANYTHING];
    }
    case 'VariableName': {
      const { value, certain } = provenanceOf(expression);
      // Following one variable to the next could take for ever, and is seldom needed.
      const isLiteral = value?.kind.endsWith('String');
      return certain && isLiteral ? stringsOf(value) : [ANYTHING];
    }
    default:
      return [ANYTHING];
  }
}
