import { MedallionError, type ErrorReason, type SourceLocation } from '../../core/errors.ts';
import { DuckDbError } from '../duckdb-error.ts';
import { NO_FILE, type MappedSql } from './mapped-sql.ts';
import { tokenize } from './tokens.ts';

const REASON_BY_KIND: Record<string, ErrorReason> = {
  IO: 'data',
  INTERNAL: 'internal',
  FATAL: 'internal',
};

/** Where DuckDB starts to list overloads, settings or our own SQL instead of the cause. */
const DIGRESSION = /\n\s*(?:Candidate functions|Candidates|Possible solutions|LINE \d+):[^]*/;

const TOO_DEEP = 'The query is nested past the limit of 1,000 levels. Split it into steps.';

/** A query that has no file gets its line and column in the message. */
export function sqlError(
  message: string,
  location: SourceLocation | undefined,
  reason: ErrorReason = 'sql',
  cause?: unknown,
): MedallionError {
  if (location?.file !== NO_FILE) return new MedallionError(reason, message, { location, cause });
  return new MedallionError(
    reason,
    `Line ${location.line}, column ${location.column}: ${message}`,
    { cause },
  );
}

/** Runs statements that contain `query`, and turns DuckDB's complaints into the user's terms. */
export async function explainErrors<T>(query: MappedSql, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw explained(error, query);
  }
}

export function explained(error: unknown, query: MappedSql): unknown {
  if (!(error instanceof DuckDbError)) return error;
  if (error.kind === 'Permission') {
    const advice = 'If a table keeps files outside its folder, declare it with delta:.';
    return sqlError(`${oneLine(error.detail)} ${advice}`, placeOf(error, query));
  }
  return sqlError(oneLine(error.detail), placeOf(error, query), REASON_BY_KIND[error.kind]);
}

function oneLine(detail: string): string {
  const text = detail
    .replace(DIGRESSION, '')
    .replace(/^(?:max expression depth limit|memory exhausted at)[^]*/i, TOO_DEEP)
    .replace(/^Referenced column (".*") not found in FROM clause[^\n]*/, 'There is no column $1.')
    .replace(/^(?:Values list|Table) (".*") does not have a column named/, '$1 has no column')
    .replace(/\s*Candidate bindings:[ :]*("[^"]*").*/, '\nDid you mean $1?')
    .replace(/("[^"]+)#\d+"/g, '$1"');
  return text
    .split('\n')
    .map((line) => line.trim().replace(/!$/, '.'))
    .filter((line) => line !== '')
    .map((line) => (/[.?:]$/.test(line) ? line : `${line}.`))
    .join(' ')
    .replace(/^./, (first) => first.toUpperCase());
}

/** DuckDB's own position, or else the name that it complains of, or else the query's start. */
function placeOf(error: DuckDbError, query: MappedSql): SourceLocation | undefined {
  const start = error.statement.indexOf(query.text);
  if (error.offset !== undefined && start >= 0 && error.offset >= start) {
    const offset = error.offset - start;
    const exact = offset <= query.text.length ? query.locate(offset) : undefined;
    if (exact) return exact;
  }
  const name = /"([^"]+)"/.exec(error.detail)?.[1]?.toLowerCase();
  const tokens = tokenize(query.text);
  const mentions = tokens.filter((token) => token.value.toLowerCase() === name);
  for (const token of [...mentions, ...tokens]) {
    const location = query.locate(token.start);
    if (location) return location;
  }
  return undefined;
}
