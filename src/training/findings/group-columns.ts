/** The columns that may say whose row a row is, such as a customer's or a patient's. */
import { quoteName } from '../../core/sql-text.ts';
import type { Column } from '../../protocol/tables.ts';
import { FILE_COLUMN } from '../check-model.ts';
import { kindOf } from '../column-kinds.ts';
import { ID_DENSITY, ID_NAME } from '../data/guard-rails.ts';
import type { Evidence } from './evidence.ts';

export interface GroupColumn {
  name: string;
  /** True for a part of the key, and for a name like `customer_id`. Others only look like ids. */
  declared: boolean;
  /** True for a feature of whole numbers that nothing else marks as an id. */
  mayBeAmount: boolean;
  /** Roughly how many values it has. */
  distinct: number;
}

const MAX_COLUMNS = 8;
/** DuckDB's estimate of distinct values is rough, so this only drops what is surely a category. */
const MIN_DISTINCT = 20;
/** Account numbers may lie far apart. Whole numbers with such a range are tried if they repeat. */
const LONG_NUMBERS = 100_000;
const TIME_NAME =
  /(^|[^a-z])(year|quarter|month|week|day|date|hour|time|period|ano|anno|m[eê]s|mese|dia|giorno|data)([^a-z]|$)/i;

const isTime = (column: Column): boolean =>
  ['date', 'timestamp'].includes(kindOf(column) ?? '') ||
  (TIME_NAME.test(column.name) && !ID_NAME.test(column.name));

const isWhole = ({ type }: Column): boolean => /INT(EGER)?$|^DECIMAL\(\d+, ?0\)$/.test(type);

/** The likeliest first. */
export async function groupColumns({ session, dataset }: Evidence): Promise<GroupColumn[]> {
  const { columns, count, key, target, split, sql } = dataset.population;
  const isDeclared = ({ name }: Column): boolean => key.includes(name) || ID_NAME.test(name);
  const possible = columns.filter(
    (column) =>
      ![target, FILE_COLUMN, split.time].includes(column.name) &&
      !isTime(column) &&
      (kindOf(column) === 'text' || isWhole(column) || (isDeclared(column) && kindOf(column))),
  );
  if (possible.length === 0) return [];

  const figures = possible.map((column) => {
    const name = quoteName(column.name);
    const range = isWhole(column) ? `max(${name})::DOUBLE - min(${name})::DOUBLE` : '0';
    return `[approx_count_distinct(${name}), coalesce(${range}, 0)]::DOUBLE[]`;
  });
  const { found } = await session.row<{ found: [distinct: number, range: number][] }>(
    `SELECT [${figures.join(', ')}] AS found FROM (${sql})`,
  );
  const signs = (column: Column): boolean[] => [
    key.includes(column.name),
    isDeclared(column),
    !dataset.inputs.some(({ name }) => name === column.name),
    kindOf(column) === 'text',
  ];
  const likelihood = (column: Column): number =>
    signs(column).reduce((sum, sign) => 2 * sum + Number(sign), 0);
  const mayBeSerial = (distinct: number, range: number): boolean =>
    distinct >= ID_DENSITY * range || (range >= LONG_NUMBERS && distinct <= count / 2);

  return possible
    .map((column, at) => ({ column, distinct: found[at]![0], range: found[at]![1] }))
    .filter(({ distinct }) => distinct >= MIN_DISTINCT)
    .filter(({ column, distinct, range }) => likelihood(column) > 0 || mayBeSerial(distinct, range))
    .sort((a, b) => likelihood(b.column) - likelihood(a.column) || b.distinct - a.distinct)
    .slice(0, MAX_COLUMNS)
    .map(({ column, distinct }) => ({
      name: column.name,
      declared: isDeclared(column),
      mayBeAmount: likelihood(column) === 0,
      distinct,
    }));
}

/** Whether the test rows come after the training rows, by `split.time` or by `test_where`. */
export async function testsTheFuture({ session, dataset }: Evidence): Promise<boolean> {
  const { columns, split, sql, training } = dataset.population;
  if (!training) return split.time !== undefined;
  const times = columns.filter((column) => isTime(column) || column.name === split.time);
  if (times.length === 0) return false;
  // The training rows come first, so what is left after them is the test rows.
  const tested = `SELECT * FROM (${sql}) OFFSET ${training.count}`;
  const ends = (end: 'min' | 'max', relation: string): string =>
    `(SELECT ${times.map(({ name }, at) => `${end}(${quoteName(name)}) AS ${end}_${at}`).join(', ')}
      FROM (${relation}))`;
  const { later } = await session.row<{ later: boolean | null }>(
    `SELECT ${times.map((_, at) => `min_${at} > max_${at}`).join(' OR ')} AS later
     FROM ${ends('min', tested)}, ${ends('max', training.sql)}`,
  );
  return later === true;
}
