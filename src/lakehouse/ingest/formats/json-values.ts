import { MedallionError } from '../../../core/errors.ts';
import { ExactNumber } from '../values/cells.ts';

/** The text of one JSON value, and the line on which it starts. */
export interface JsonText {
  text: string;
  line: number;
  /** True for an element of a top-level array. */
  listed: boolean;
}

const LONGEST_VALUE = 256 * 2 ** 20;
const DEEPEST_NESTING = 500;
const LONG_INTEGER = /(?<![.\d])\d{16}/;
const LONG_NUMBER = /[\d.]{16}/;
/** Python writes these, although JSON has no such numbers. */
const STRING_OR_NON_FINITE = /"(?:[^"\\]+|\\.)*"|(-?)\b(NaN|Infinity)\b/g;

/**
 * Whole numbers too long for a double come back as bigints, and others as an `ExactNumber`. That
 * is slow, so a long fraction alone is kept only if asked for.
 */
export function parseJson(text: string, keepFractions: boolean): unknown {
  const exact = (keepFractions ? LONG_NUMBER : LONG_INTEGER).test(text) ? keepDigits : undefined;
  try {
    return JSON.parse(text, exact);
  } catch (error) {
    if (!/NaN|Infinity/.test(text)) throw error;
    const finite = text.replace(STRING_OR_NON_FINITE, (match, sign: string, word?: string) =>
      word === undefined ? match : word === 'NaN' ? 'null' : `${sign}1e999`,
    );
    return JSON.parse(finite, exact);
  }
}

function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  const source = context?.source ?? '';
  if (typeof value !== 'number' || !LONG_NUMBER.test(source)) return value;
  if (/^-?\d+$/.test(source)) return BigInt(source);
  return source === String(value) ? value : new ExactNumber(source.toLowerCase());
}

/**
 * Cuts a file into its values without parsing them, so that none need be in memory with the rest:
 * the elements of a top-level array, or values that follow each other as in JSON Lines.
 */
export async function* jsonTexts(
  name: string,
  chunks: AsyncIterable<string>,
  onePerLine: boolean,
): AsyncIterable<JsonText[]> {
  let [line, depth] = [1, 0];
  let [inString, escaped, inArray, afterReturn] = [false, false, false, false];
  let open = undefined as JsonText | undefined;

  for await (const chunk of chunks) {
    const values: JsonText[] = [];
    let start = 0;
    const close = (end: number): void => {
      if (open) values.push({ ...open, text: open.text + chunk.slice(start, end) });
      [open, depth, inString, escaped] = [undefined, 0, false, false];
    };
    for (let at = 0; at < chunk.length; at++) {
      const char = chunk.charAt(at);
      if (char === '\r' || char === '\n') {
        if (char === '\r' || !afterReturn) line++;
        if (depth === 0 || (onePerLine && !inArray)) close(at);
      } else if (inString) {
        inString = escaped || char !== '"';
        escaped = !escaped && char === '\\';
      } else if (depth === 0 && (char === ',' || (char === ']' && inArray))) {
        close(at);
        inArray &&= char === ',';
      } else if (!open && char === '[' && !inArray) {
        inArray = true;
      } else if (open || char.trim() !== '') {
        if (!open) [open, start] = [{ text: '', line, listed: inArray }, at];
        if (char === '"') inString = true;
        else if (char === '{' || char === '[') depth++;
        else if ((char === '}' || char === ']') && --depth <= 0) close(at + 1);
        if (depth > DEEPEST_NESTING) throw tooDeep(name, line);
      }
      afterReturn = char === '\r';
    }
    if (open) open.text += chunk.slice(start);
    if (open && open.text.length > LONGEST_VALUE) {
      throw new MedallionError(
        'data',
        `${name}, line ${open.line}: one JSON value runs past the limit of 256 MB. ` +
          'Save the rows as a top-level array or as JSON Lines.',
      );
    }
    yield values;
  }
  if (open) yield [open];
  if (inArray) {
    throw new MedallionError(
      'data',
      `${name} ends on line ${line} inside its array. Get the whole file.`,
    );
  }
}

function tooDeep(name: string, line: number): MedallionError {
  return new MedallionError(
    'data',
    `${name}, line ${line}: values are nested past the limit of ${DEEPEST_NESTING} levels. Flatten them.`,
  );
}
