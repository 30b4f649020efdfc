import { isMap, isScalar, Scalar, visit } from 'yaml';
import { MedallionError, type SourceLocation } from '../core/errors.ts';
import { suggest } from '../core/suggest.ts';
import type { YamlSource } from './yaml-source.ts';

export type Params = Readonly<Record<string, string>>;

/** `$${name}` is the way to write a literal `${name}`. */
const REFERENCE = /\$(\$?)\{([^{}\s]+)\}/g;
const MOST_GROWTH = 4_000_000;

export interface Substitution {
  text: string;
  /** Where an offset into `text` lies in the template. */
  templateOffset: (offset: number) => number;
}

export function substitute(
  template: string,
  params: Params,
  locate: (templateOffset: number) => SourceLocation,
): Substitution {
  const spans: { start: number; end: number; from: number; to: number }[] = [];
  let growth = 0;
  const text = template.replace(REFERENCE, (match, escaped: string, name: string, from: number) => {
    const value = escaped ? match.slice(1) : Object.hasOwn(params, name) ? params[name] : undefined;
    if (value === undefined) {
      throw new MedallionError(
        'project',
        `"${name}" is not declared under params. ${suggest(name, Object.keys(params))}`,
        { location: locate(from) },
      );
    }
    const start = from + growth;
    spans.push({ start, end: start + value.length, from, to: from + match.length });
    growth += value.length - match.length;
    if (growth <= MOST_GROWTH) return value;
    const message =
      'Params may add up to 4,000,000 characters to one text. Put long lists in a table.';
    throw new MedallionError('project', message, { location: locate(from) });
  });
  return {
    text,
    templateOffset(offset) {
      const span = spans.findLast(({ start }) => start <= offset);
      if (!span) return offset;
      return offset < span.end ? span.from : span.to + offset - span.end;
    },
  };
}

/** The declared params, overridden by the environment's and then by the command line's. */
export function resolveParams(
  source: YamlSource,
  environment: string | undefined,
  overrides: Params,
): Params {
  const declared = paramsAt(source, ['params']);
  const names = Object.keys(declared);
  const unknownIn = (params: Params): string | undefined =>
    Object.keys(params).find((name) => !names.includes(name));
  const noSuch = (name: string): string =>
    `The project has no param "${name}". ${suggest(name, names)}`;

  const at = ['environments', environment ?? '', 'params'];
  const ofEnvironment = paramsAt(source, at);
  const undeclared = unknownIn(ofEnvironment);
  if (undeclared !== undefined) {
    const location = source.locate([...at, undeclared]);
    throw new MedallionError('project', noSuch(undeclared), { location });
  }
  const mistyped = unknownIn(overrides);
  if (mistyped !== undefined) throw new MedallionError('usage', noSuch(mistyped));
  return { ...declared, ...ofEnvironment, ...overrides };
}

/** Values stay as typed, so `007` keeps its zeros. */
function paramsAt(source: YamlSource, at: string[]): Params {
  const block = source.valueAt(at);
  const entries = (isMap(block) ? block.items : []).map(({ key, value }): [string, string] => {
    const name = String(key);
    if (!isScalar(value)) {
      throw new MedallionError('project', `The param "${name}" must be one value, not a list.`, {
        location: source.locate([...at, name]),
      });
    }
    return [name, value.source ?? String(value.value)];
  });
  return Object.fromEntries(entries);
}

/** Fills in every `${name}` of the document. Queries are left to `sqlText`, which maps offsets. */
export function applyParams(source: YamlSource, params: Params): void {
  visit(source.document, {
    Pair: (_, { key }) => (['params', 'sql'].includes(String(key)) ? visit.SKIP : undefined),
    Scalar(_, node) {
      if (typeof node.value !== 'string') return;
      const { text } = substitute(node.value, params, () =>
        source.locateOffset(node.range?.[0] ?? 0),
      );
      if (text !== node.value) node.value = node.type === Scalar.PLAIN ? asTyped(text) : text;
    },
  });
}

/** An unquoted `trials: ${trials}` means a number, as if it had been typed there. */
function asTyped(text: string): string | number | boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  const isNumber = /^-?(0|[1-9]\d{0,14})(\.\d+)?(e[-+]?\d+)?$/i.test(text);
  return isNumber ? Number(text) : text;
}
