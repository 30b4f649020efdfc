import { MedallionError } from '../core/errors.ts';
import { suggest } from '../core/suggest.ts';

/** MLflow's search syntax: comparisons joined by AND, with no OR and no grouping. */

export interface Field {
  source: 'metrics' | 'params' | 'tags' | 'attributes';
  key: string;
}

export interface Comparison extends Field {
  operator: string;
  values: (string | number)[];
}

export interface Ordering extends Field {
  descending: boolean;
}

const SOURCES: Record<string, Field['source']> = {
  metric: 'metrics',
  metrics: 'metrics',
  param: 'params',
  params: 'params',
  parameter: 'params',
  parameters: 'params',
  tag: 'tags',
  tags: 'tags',
  attr: 'attributes',
  attribute: 'attributes',
  attributes: 'attributes',
  run: 'attributes',
};

/** Each attribute's column in the `runs` table. */
export const ATTRIBUTES = new Map([
  ['run_id', 'run_id'],
  ['run_name', 'name'],
  ['status', 'status'],
  ['start_time', 'start_time'],
  ['created', 'start_time'],
  ['end_time', 'end_time'],
]);

const NUMERIC_OPERATORS = ['=', '!=', '<', '<=', '>', '>='];
const TEXT_OPERATORS = ['=', '!=', 'LIKE', 'ILIKE'];
const PRESENCE_OPERATORS = ['IS NULL', 'IS NOT NULL'];

const FIELD = /(?:(\w+)\.)?(?:`([^`]+)`|"([^"]+)"|([\p{L}\p{N}_./:-]+))/uy;
const OPERATOR = /!=|<=|>=|[=<>]|(?:i?like|(?:not\s+)?in|is\s+(?:not\s+)?null)\b/iy;
const NUMBER = /[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/iy;
const TEXT = /'([^']*)'|"([^"]*)"/y;

class Scanner {
  readonly #text: string;
  #position = 0;

  constructor(text: string) {
    this.#text = text;
  }

  accept(pattern: RegExp): RegExpExecArray | null {
    while (/\s/.test(this.#text.charAt(this.#position))) this.#position++;
    pattern.lastIndex = this.#position;
    const match = pattern.exec(this.#text);
    if (match) this.#position = pattern.lastIndex;
    return match;
  }

  expect(pattern: RegExp, what: string): RegExpExecArray {
    const match = this.accept(pattern);
    if (match) return match;
    const rest = this.#text.slice(this.#position);
    throw new MedallionError(
      'usage',
      `Expected ${what} ${rest ? `at "${rest}"` : `after "${this.#text}"`}. ` +
        `A filter reads like: metrics.rmse < 2 AND params.max_depth = '8'`,
    );
  }
}

export function parseFilter(filter: string): Comparison[] {
  if (filter.trim() === '') return [];
  const scanner = new Scanner(filter);
  const comparisons = [comparison(scanner)];
  while (scanner.accept(/and\b/iy)) comparisons.push(comparison(scanner));
  scanner.expect(/$/y, 'AND');
  return comparisons;
}

export function parseOrdering(text: string): Ordering {
  const scanner = new Scanner(text);
  const ordered = field(scanner);
  const [direction = 'asc'] = scanner.accept(/(?:asc|desc)\b/iy) ?? [];
  scanner.expect(/$/y, 'ASC or DESC');
  return { ...ordered, descending: direction.toLowerCase() === 'desc' };
}

function field(scanner: Scanner): Field {
  const [, prefix = 'attributes', backticked, quoted, bare] = scanner.expect(FIELD, 'a name');
  const key = backticked ?? quoted ?? bare ?? '';
  const source = Object.hasOwn(SOURCES, prefix) ? SOURCES[prefix] : undefined;
  if (!source) {
    const known = [...new Set(Object.values(SOURCES))];
    throw new MedallionError('usage', `Runs have no "${prefix}". ${suggest(prefix, known)}`);
  }
  if (source === 'attributes' && !ATTRIBUTES.has(key)) {
    throw new MedallionError(
      'usage',
      `Runs have no attribute "${key}". Write metrics.${key}, params.${key} or tags.${key}, ` +
        `or one of ${[...ATTRIBUTES.keys()].join(', ')}.`,
    );
  }
  return { source, key };
}

function comparison(scanner: Scanner): Comparison {
  const compared = field(scanner);
  const operator = scanner.expect(OPERATOR, 'a comparison')[0].toUpperCase().replace(/\s+/g, ' ');
  const allowed = operatorsFor(compared);
  if (!allowed.includes(operator)) {
    throw new MedallionError(
      'usage',
      `${compared.source}.${compared.key} cannot be compared with ${operator}. ` +
        `Use ${allowed.join(', ')}.`,
    );
  }
  if (PRESENCE_OPERATORS.includes(operator)) return { ...compared, operator, values: [] };
  if (allowed === NUMERIC_OPERATORS) {
    return { ...compared, operator, values: [Number(scanner.expect(NUMBER, 'a number')[0])] };
  }
  const values = operator.endsWith('IN') ? textList(scanner) : [quotedText(scanner)];
  return { ...compared, operator, values };
}

function operatorsFor({ source, key }: Field): string[] {
  if (source === 'metrics') return NUMERIC_OPERATORS;
  if (source !== 'attributes') return [...TEXT_OPERATORS, ...PRESENCE_OPERATORS];
  if (ATTRIBUTES.get(key)?.endsWith('_time')) return NUMERIC_OPERATORS;
  return key === 'run_id' ? [...TEXT_OPERATORS, 'IN', 'NOT IN'] : TEXT_OPERATORS;
}

function quotedText(scanner: Scanner): string {
  const [, single, double] = scanner.expect(TEXT, 'text in quotes');
  return single ?? double ?? '';
}

function textList(scanner: Scanner): string[] {
  scanner.expect(/\(/y, '"("');
  const values = [quotedText(scanner)];
  while (scanner.accept(/,/y)) values.push(quotedText(scanner));
  scanner.expect(/\)/y, '")"');
  return values;
}
