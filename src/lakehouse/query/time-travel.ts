import type { MappedSql, Span } from './mapped-sql.ts';
import { sqlError } from './sql-errors.ts';
import { isToken, type Token } from './tokens.ts';

/** A timestamp stays as written until DuckDB reads it, in UTC unless it names a zone. */
export type AsOf = { version: number } | { timestamp: string };

export interface TimeTravel extends Span {
  asOf: AsOf;
  /** Where the token before the clause ends. A table's name must end there. */
  follows: number;
}

/** Finds each `VERSION AS OF 3` and `TIMESTAMP AS OF '…'`. */
export function findTimeTravel(query: MappedSql, tokens: readonly Token[]): TimeTravel[] {
  return tokens.flatMap((unit, index): TimeTravel[] => {
    const [as, of, next, afterNext] = tokens.slice(index + 1, index + 5);
    if (!isToken(unit, 'version', 'timestamp') || !isToken(as, 'as') || !isToken(of, 'of')) {
      return [];
    }
    // In `SELECT version AS of, …` the words are only a column and its alias.
    if (isToken(next, ',', 'from')) return [];

    const value = isToken(next, 'timestamp', 'timestamptz', 'date') ? afterNext : next;
    const asOf = value && readAsOf(unit, value);
    if (!asOf) {
      const example = unit.value === 'version' ? '3' : "'2024-03-01 12:00:00'";
      const clause = `${unit.value.toUpperCase()} AS OF`;
      throw sqlError(
        `${clause} takes a plain value, as in ${clause} ${example}.`,
        query.locate((next ?? unit).start),
      );
    }
    return [{ start: unit.start, end: value.end, asOf, follows: tokens[index - 1]?.end ?? 0 }];
  });
}

function readAsOf(unit: Token, { kind, value }: Token): AsOf | undefined {
  if (unit.value === 'timestamp') return kind === 'string' ? { timestamp: value } : undefined;
  return kind === 'number' && /^\d+$/.test(value) ? { version: Number(value) } : undefined;
}
