import { t } from '@vscode/l10n';
import { isMap, isPair, isScalar, isSeq, parseDocument, stringify, visit, type Scalar } from 'yaml';
import { choicesOf, keysOf, shapesAt, type Schema, type SettingPath } from './json-schema.ts';

/** Stands for what is being typed, so that the parser can tell where that is. */
const CURSOR = '__cursor__';

export interface Suggestion {
  kind: 'key' | 'value';
  label: string;
  insert: string;
  explanation: string;
}

interface Place {
  isKey: boolean;
  /** The setting that the scalar names, or is the value of. */
  path: SettingPath;
  /** The keys of the map that it stands in. */
  siblings: string[];
}

/** What may be written at `offset`, in place of the word that starts at `start`. */
export function suggestAt(
  schema: Schema,
  text: string,
  offset: number,
): { start: number; suggestions: Suggestion[] } {
  const line = text.slice(text.lastIndexOf('\n', offset - 1) + 1, offset);
  const typed = /\w*$/.exec(line)?.[0] ?? '';
  const start = offset - typed.length;
  const after = text.slice(offset).replace(/^\w+/, '');
  const hasColon = after.startsWith(':');
  // A word alone on its line is a key to be, but would be read as more of the value above it.
  const isAlone = /^\s*(- +)*\w*$/.test(line) && /^[ \t]*(\r?\n|#|$)/.test(after);
  const marked = text.slice(0, start) + CURSOR + (isAlone ? ': ' : '') + after;
  const place = findPlace(marked, ({ value }) => value === CURSOR);
  if (!place) return { start, suggestions: [] };

  if (!place.isKey) {
    const suggestions = choicesOf(shapesAt(schema, place.path)).map((choice): Suggestion => {
      const written = inline(choice);
      return { kind: 'value', label: written, insert: written, explanation: '' };
    });
    return { start, suggestions };
  }
  const parent = place.path.slice(0, -1);
  const suggestions = keysOf(shapesAt(schema, parent))
    .filter((key) => !place.siblings.includes(key))
    .map((key): Suggestion => ({
      kind: 'key',
      label: key,
      insert: hasColon ? key : `${key}: `,
      explanation: explain(shapesAt(schema, [...parent, key])),
    }));
  return { start, suggestions };
}

/** What the key at `offset` means. Undefined where the schema has nothing to say. */
export function explainAt(schema: Schema, text: string, offset: number): string | undefined {
  const place = findPlace(text, ({ range }) => !!range && range[0] <= offset && offset <= range[1]);
  return (place?.isKey && explain(shapesAt(schema, place.path))) || undefined;
}

function explain(shapes: Schema[]): string {
  const choices = choicesOf(shapes).map(inline);
  const usual = shapes.map((shape) => shape.default).find((value) => value !== undefined);
  return [
    shapes.find(({ description }) => description)?.description,
    choices.length > 1 && t('One of: {0}.', choices.join(', ')),
    usual !== undefined && typeof usual !== 'object' && t('Default: {0}.', inline(usual)),
  ]
    .filter(Boolean)
    .join(' ');
}

/** Punctuation is quoted even where a block would not need it, since a `{ … }` would. */
function inline(value: unknown): string {
  const isWord = typeof value !== 'string' || /^\w+$/.test(value);
  return isWord ? stringify(value).trimEnd() : JSON.stringify(value);
}

function findPlace(text: string, matches: (scalar: Scalar) => boolean): Place | undefined {
  let place: Place | undefined;
  visit(parseDocument(text, { uniqueKeys: false }), {
    Scalar(role, scalar, ancestors) {
      if (!matches(scalar)) return undefined;
      const path = ancestors.flatMap((node, depth): SettingPath => {
        if (isSeq(node)) return [node.items.indexOf(ancestors[depth + 1] ?? scalar)];
        return isPair(node) ? [keyText(node.key)] : [];
      });
      const map = ancestors.at(-2);
      const siblings = isMap(map) ? map.items.map(({ key }) => keyText(key)) : [];
      place = { isKey: role === 'key', path, siblings };
      return visit.BREAK;
    },
  });
  return place;
}

const keyText = (key: unknown): string => String(isScalar(key) ? key.value : key);
