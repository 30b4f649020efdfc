import { suggest } from '../../core/suggest.ts';
import { invalid } from '../refusals.ts';
import { NUMBER_OPERATORS, type Field, type Subject } from './fields.ts';
import { Scanner } from './scanner.ts';
import { Sql, sql } from './sql.ts';

/** MLflow's search syntax: comparisons joined by AND, with no OR and no grouping. */

export interface Comparison {
  /** With its prefix spelled one way, such as `tags.owner`. An attribute has none. */
  name: string;
  operator: string;
  operand: string | number | string[] | null;
  condition: Sql;
}

/** Both keep a search within what SQLite will compile. */
const MOST_TERMS = 200;
const LONGEST_PATTERN = 10_000;

const PREFIXES = new Map(
  Object.entries({
    metric: 'metrics',
    param: 'params',
    parameter: 'params',
    parameters: 'params',
    tag: 'tags',
    dataset: 'datasets',
    attr: 'attributes',
    attribute: 'attributes',
    run: 'attributes',
  }),
);

const SUMMARY = /(min|max)\s*\(/iy;
const FIELD = /(?:`?(\w+)`?\.)?(?:`([^`]+)`|"([^"]+)"|'([^']+)'|([\p{L}\p{N}_./:-]+))/uy;
const OPERATOR = /!=|<=|>=|[=<>]|(?:i?like|(?:not\s+)?in|is\s+(?:not\s+)?null)\b/iy;
const NUMBER = /[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?/iy;
const TEXT = /'([^']*)'|"([^"]*)"/y;

export function parseFilter(subject: Subject, filter = ''): Comparison[] {
  if (filter.trim() === '') return [];
  const scanner = new Scanner(filter);
  const comparisons = [comparison(subject, scanner)];
  while (scanner.accept(/and\b/iy)) checkCount(comparisons.push(comparison(subject, scanner)));
  scanner.expect(/$/y, 'AND');
  return comparisons;
}

export function parseOrder(subject: Subject, orderBy: string[] = []): Sql[] {
  checkCount(orderBy.length);
  const seen = new Set<string>();
  return orderBy.map((text) => {
    const scanner = new Scanner(text);
    const { name, field } = namedField(subject, scanner);
    const [direction = 'asc'] = scanner.accept(/(?:asc|desc)\b/iy) ?? [];
    scanner.expect(/$/y, 'ASC or DESC');
    if (seen.has(name)) throw invalid(`\`order_by\` contains duplicate fields: ${name}`);
    if (field.unordered) throw invalid(`Cannot order by ${name}.`);
    seen.add(name);
    return ordering(field, direction.toLowerCase() === 'asc');
  });
}

export function ordering({ rank, value, sorted = value }: Field, ascending: boolean): Sql {
  const term = sql`${sorted} ${new Sql(ascending ? 'ASC' : 'DESC')} NULLS LAST`;
  return rank ? sql`${rank} NULLS LAST, ${term}` : term;
}

export function checkCount(terms: number): void {
  if (terms > MOST_TERMS) throw invalid(`A search can have at most ${MOST_TERMS} terms.`);
}

export function fieldOf(subject: Subject, prefix: string, key: string): Field {
  const { name, attributes, aliases = {}, families } = subject;
  const known = Object.keys(families);
  if (prefix !== 'attributes') {
    const family = own(families, prefix);
    if (family) return family(key);
    throw invalid(`${name} have no "${prefix}". ${suggest(prefix, [...known, 'attributes'])}`);
  }
  const attribute = own(attributes, own(aliases, key) ?? key);
  if (attribute) return attribute;
  throw invalid(
    `${name} have no attribute "${key}". Write ${known.map((each) => `${each}.${key}`).join(', ')}` +
      `, or one of ${Object.keys(attributes).join(', ')}.`,
  );
}

const own = <T>(record: Record<string, T>, key: string): T | undefined =>
  Object.hasOwn(record, key) ? record[key] : undefined;

function namedField(subject: Subject, scanner: Scanner): { name: string; field: Field } {
  const summary = subject.summaries && scanner.accept(SUMMARY)?.[1]?.toLowerCase();
  const [, given = 'attributes', backticked, double, single, bare] = scanner.expect(
    FIELD,
    'a name',
  );
  const key = backticked ?? double ?? single ?? bare ?? '';
  const prefix = PREFIXES.get(given) ?? given;
  const name = prefix === 'attributes' ? key : `${prefix}.${key}`;
  if (!summary) return { name, field: fieldOf(subject, prefix, key) };

  scanner.expect(/\)/y, '")"');
  const field = prefix === 'metrics' && subject.summaries?.[summary]?.(key);
  if (!field) throw invalid(`${summary}() takes a metric, as in ${summary}(metrics.loss).`);
  return { name: `${summary}(${name})`, field };
}

function comparison(subject: Subject, scanner: Scanner): Comparison {
  const { name, field } = namedField(subject, scanner);
  const operator = scanner.expect(OPERATOR, 'a comparison')[0].toUpperCase().replace(/\s+/g, ' ');
  if (!field.operators.includes(operator)) {
    throw invalid(
      `${name} cannot be compared with ${operator}. Use ${field.operators.join(', ')}.`,
    );
  }
  const operand = operandOf(field, operator, scanner);
  const test =
    operator === 'ILIKE'
      ? sql`fold(${field.value}) LIKE fold(${operand})`
      : sql`${field.value} ${new Sql(operator)} ${operand ?? new Sql('')}`;
  return { name, operator, operand, condition: field.condition?.(test, operator) ?? test };
}

function operandOf(field: Field, operator: string, scanner: Scanner): Comparison['operand'] {
  if (operator.endsWith('NULL')) return null;
  if (field.operators === NUMBER_OPERATORS) {
    const quoted = field.quotable && scanner.accept(/(['"])(\d+)\1/y)?.[2];
    return Number(quoted ?? scanner.expect(NUMBER, 'a number')[0]);
  }

  const text = (): string => {
    const [, single, double = ''] = scanner.expect(TEXT, 'text in quotes');
    const written = single ?? double;
    if (operator.endsWith('LIKE') && written.length > LONGEST_PATTERN) {
      throw invalid(`A pattern can have at most ${LONGEST_PATTERN} characters.`);
    }
    return field.stored?.(written) ?? written;
  };
  if (!operator.endsWith('IN')) return text();

  scanner.expect(/\(/y, '"("');
  const list = [text()];
  // Python prints a tuple of one with a trailing comma.
  while (!scanner.accept(/,?\s*\)/y)) {
    scanner.expect(/,/y, '"," or ")"');
    list.push(text());
  }
  return list;
}
