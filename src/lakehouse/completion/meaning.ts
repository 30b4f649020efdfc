import type { SqlCursor, SqlMeaning } from '../../protocol/completion.ts';
import { findColumn } from '../columns.ts';
import { isToken } from '../query/tokens.ts';
import {
  isName,
  qualifiedBy,
  qualifiersOf,
  statementAt,
  tableNamed,
  tablesInScope,
} from './scope.ts';
import type { Vocabulary } from './vocabulary.ts';

/** The table or column that the name under the cursor stands for. */
export function meaningAt(cursor: SqlCursor, vocabulary: Vocabulary): SqlMeaning | null {
  const { offset } = cursor;
  const tokens = statementAt(cursor);
  const index = tokens.findIndex((it) => isName(it) && it.start <= offset && offset <= it.end);
  const token = tokens[index];
  // A function may be named as a column is.
  if (!token || isToken(tokens[index + 1], '(')) return null;

  const qualifiers = qualifiersOf(tokens, index);
  // On the layer of `silver.trips`, it is still the table that is meant.
  for (let last = index; isName(tokens[last]); last += 2) {
    const names = [...qualifiers, ...tokens.slice(index, last + 1).filter(isName)];
    const table = tableNamed(names, vocabulary);
    if (table) return { start: (names[0] ?? token).start, end: (tokens[last] ?? token).end, table };
    if (!isToken(tokens[last + 1], '.')) break;
  }

  const span = { start: token.start, end: token.end };
  const scope = tablesInScope(tokens, offset, vocabulary);
  const [aliased] = qualifiedBy([...qualifiers, token], scope);
  if (aliased && isToken(tokens[index + 1], '.')) return { ...span, table: aliased.table };
  for (const { table } of qualifiedBy(qualifiers, scope)) {
    const column = findColumn(token.value, table.columns);
    if (column) return { ...span, table, column };
  }
  return aliased ? { ...span, table: aliased.table } : null;
}
