import { MedallionError } from '../../core/errors.ts';
import type { Column } from '../../protocol/tables.ts';
import { SQL_TYPES, type DeltaType, type Field } from './schema.ts';

/** Any type that is not here, such as UUID, TIME or INTERVAL, is stored as its text. */
const DELTA_TYPES = new Map([
  ...[...SQL_TYPES].map(([delta, sql]) => [sql, delta] as const),
  ['UTINYINT', 'short'],
  ['USMALLINT', 'integer'],
  ['UINTEGER', 'long'],
  ['UBIGINT', 'decimal(20,0)'],
  // Every sum of integers is a HUGEINT, and users expect an integer back.
  ['HUGEINT', 'long'],
  ['TIMESTAMPTZ', 'timestamp'],
  ['TIMESTAMP_S', 'timestamp_ntz'],
  ['TIMESTAMP_MS', 'timestamp_ntz'],
  ['TIMESTAMP_NS', 'timestamp_ntz'],
  ['NULL', 'integer'],
  ['"NULL"', 'integer'],
]);

const QUOTED_OR_PUNCTUATION = /"(?:[^"]|"")*"|'(?:[^']|'')*'|[(),]/g;
const NAMED_MEMBER = /^(?:"((?:[^"]|"")*)"|([^\s("]+)) (?!WITH TIME ZONE)(.+)$/s;

/** The Delta schema that holds DuckDB's columns. */
export function storedSchema(columns: readonly Column[]): Field[] {
  const seen = new Set<string>();
  return columns.map(({ name, type }) => {
    if (seen.has(name.toLowerCase())) {
      throw new MedallionError(
        'sql',
        `Two columns are named "${name}", and a table's must differ by more than letter case. ` +
          'Rename one with AS.',
      );
    }
    seen.add(name.toLowerCase());
    return { name, type: storedType(type), nullable: true, metadata: {} };
  });
}

function storedType(sql: string): DeltaType {
  const element = /^(.*)\[\d*\]$/s.exec(sql)?.[1];
  if (element) return { type: 'array', elementType: storedType(element), containsNull: true };

  const [, kind, inside = ''] = /^(STRUCT|MAP|DECIMAL)\((.*)\)$/s.exec(sql) ?? [];
  const parts = splitArguments(inside);
  switch (kind) {
    case 'DECIMAL':
      return `decimal(${parts.join(',')})`;
    case 'STRUCT':
      return { type: 'struct', fields: storedSchema(parts.map(structMember)) };
    case 'MAP': {
      const [keyType = 'string', valueType = 'string'] = parts.map(storedType);
      return { type: 'map', keyType, valueType, valueContainsNull: true };
    }
    default:
      return DELTA_TYPES.get(sql) ?? 'string';
  }
}

/** The members of `row(1, 2)` have no names, and get Spark's: col1, col2. */
function structMember(text: string, index: number): Column {
  const [, quoted, bare, type = text] = NAMED_MEMBER.exec(text) ?? [];
  const name = quoted?.replaceAll('""', '"') ?? bare ?? '';
  return { name: name === '' ? `col${index + 1}` : name, type };
}

function splitArguments(text: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: token, index } of text.matchAll(QUOTED_OR_PUNCTUATION)) {
    if (token === '(') depth++;
    else if (token === ')') depth--;
    else if (token === ',' && depth === 0) {
      parts.push(text.slice(start, index).trim());
      start = index + 1;
    }
  }
  return [...parts, text.slice(start).trim()];
}
