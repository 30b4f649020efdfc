import type { EntryTable } from '../entries.ts';
import { Sql, sql } from './sql.ts';

/** Something that a search can compare or order by. */
export interface Field {
  /** NULL where the row lacks it. */
  value: Sql;
  operators: readonly string[];
  /** Turns a test of `value` into the whole condition, where the two differ. */
  condition?: (test: Sql, operator: string) => Sql;
  /** Turns a text that the user wrote into the one that is stored. */
  stored?: (text: string) => string;
  /** Ordered by first, and always ascending. */
  rank?: Sql;
  /** Ordered by in place of `value`. */
  sorted?: Sql;
  unordered?: true;
  /** A number that may be written in quotes. */
  quotable?: true;
}

/** What can be searched for in one kind of thing. */
export interface Subject {
  /** A plural, to begin a message with. */
  name: string;
  attributes: Record<string, Field>;
  /** Other spellings of attributes. */
  aliases?: Record<string, string>;
  /** Fields with a prefix, such as `tags.owner`. */
  families: Record<string, (key: string) => Field>;
  /** Fields that wrap a metric, such as `min(metrics.loss)`. */
  summaries?: Record<string, (key: string) => Field>;
}

export const NUMBER_OPERATORS = ['=', '!=', '<', '<=', '>', '>='];
export const TEXT_OPERATORS = ['=', '!=', 'LIKE', 'ILIKE'];
export const LIST_OPERATORS = [...TEXT_OPERATORS, 'IN', 'NOT IN'];
const ENTRY_OPERATORS = [...TEXT_OPERATORS, 'IS NULL', 'IS NOT NULL'];

export function column(expression: string, operators: readonly string[]): Field {
  return { value: new Sql(expression), operators };
}

export function entryFamily(
  table: EntryTable,
  owner: string,
  operators = ENTRY_OPERATORS,
): (key: string) => Field {
  const entries = new Sql(`${table} WHERE owner = ${owner}`);
  return (key) => ({ value: sql`(SELECT value FROM ${entries} AND key = ${key})`, operators });
}
