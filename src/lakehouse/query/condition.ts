import { editSql, sql, type MappedSql } from './mapped-sql.ts';
import { sqlError } from './sql-errors.ts';
import { isToken, nesting, tokenize, withoutComments } from './tokens.ts';

/** A user's condition in brackets that it cannot break out of. */
export function enclosedCondition(condition: MappedSql): MappedSql {
  const tokens = tokenize(condition.text);
  if (tokens.length === 0) throw sqlError('The condition is empty.', condition.locate(0));

  let depth = 0;
  const stray = tokens.find((token) => (depth += nesting(token)) < 0 || isToken(token, ';'));
  if (stray ?? depth > 0) {
    const fault = stray ? `has a stray "${stray.value}"` : 'leaves a bracket open';
    throw sqlError(
      `The condition ${fault}. It must be one SQL expression, such as month >= 201107.`,
      condition.locate(stray?.start ?? 0),
    );
  }
  const bare = { ...condition, text: withoutComments(condition.text, tokens) };
  // The closing bracket takes the condition's place, so that "ends too soon" points there.
  const end = bare.text.length;
  return sql`(${editSql(bare, [{ start: end, end, text: ')' }])}`;
}
