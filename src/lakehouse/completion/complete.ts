import { quoteName } from '../../core/sql-text.ts';
import type { SqlCompletion, SqlCursor, SqlSuggestion } from '../../protocol/completion.ts';
import { sameName } from '../catalog.ts';
import { isToken, type Token } from '../query/tokens.ts';
import { isName, qualifiedBy, qualifiersOf, statementAt, tablesInScope } from './scope.ts';
import type { Vocabulary } from './vocabulary.ts';

const BEFORE_A_TABLE = ['from', 'join', 'describe', 'summarize', 'pivot', 'unpivot'];

/** The tables and columns that could stand at the cursor. The editor narrows them as one types. */
export function completeSql(cursor: SqlCursor, vocabulary: Vocabulary): SqlCompletion {
  const { text, offset } = cursor;
  const tokens = statementAt(cursor);
  const last = tokens.findLastIndex(({ start }) => start < offset);
  const previous = tokens[last];
  const typed = isName(previous) && offset <= previous.end ? previous : undefined;
  // A quote that is not closed yet takes in the rest of the text, which must not be replaced.
  const rest = /^[\p{L}\d_]*"?/u.exec(text.slice(offset, typed?.end ?? offset))?.[0] ?? '';
  const span = { start: typed?.start ?? offset, end: offset + rest.length };

  const gap = text.slice(previous?.end ?? 0, offset);
  const inComment = /--[^\n]*$/.test(gap) || gap.lastIndexOf('/*') > gap.lastIndexOf('*/');
  const inLiteral = !typed && previous && previous.kind !== 'symbol' && offset <= previous.end;
  if (inComment || inLiteral) return { ...span, suggestions: [] };

  const index = typed ? last : last + 1;
  const qualifiers = qualifiersOf(tokens, index);
  const lead = index - 2 * qualifiers.length - 1;
  const scope = wantsTable(tokens, lead) ? [] : tablesInScope(tokens, offset, vocabulary);
  const columns = qualifiedBy(qualifiers, scope).flatMap(({ table }) =>
    table.columns.map(({ name, type }): SqlSuggestion => ({
      kind: 'column',
      label: name,
      insert: spelled(name, vocabulary),
      detail: `${type} · ${table.name}`,
    })),
  );
  // A table that is joined to itself has its columns listed once.
  const distinct = new Map(columns.map((it) => [JSON.stringify(it), it])).values();
  return { ...span, suggestions: [...distinct, ...tablesUnder(qualifiers, vocabulary)] };
}

/** FROM also stands in `extract(year FROM day)` and `a IS DISTINCT FROM b`, before a column. */
function wantsTable(tokens: Token[], lead: number): boolean {
  const inExpression = isToken(tokens[lead - 1], 'distinct') || isToken(tokens[lead - 2], '(');
  return isToken(tokens[lead], ...BEFORE_A_TABLE) && !inExpression;
}

function tablesUnder(qualifiers: Token[], vocabulary: Vocabulary): SqlSuggestion[] {
  return vocabulary.tables.flatMap(({ name, description }) => {
    const parts = name.split('.');
    const rest = parts.slice(qualifiers.length);
    const matches = qualifiers.every(({ value }, index) => sameName(value, parts[index] ?? ''));
    if (!matches || rest.length === 0) return [];
    const insert = rest.map((part) => spelled(part, vocabulary)).join('.');
    return { kind: 'table', label: rest.join('.'), insert, detail: description ?? '' };
  });
}

function spelled(name: string, { reserved }: Vocabulary): string {
  const isPlain = /^[\p{L}_][\p{L}\d_]*$/u.test(name) && !reserved.has(name.toLowerCase());
  return isPlain ? name : quoteName(name);
}
