import { statisticsOf } from '../../delta/statistics.ts';
import type { AddFile } from '../../delta/table.ts';
import type { SettledColumn } from '../plan/readings.ts';
import { mayBeCode } from './strict-sql.ts';

/**
 * The quickest way to read a column whose values so far are all just as SQL writes them. It spends
 * no time on placeholders, and leaves what it can to the statistics of the written files.
 */
export interface PlainColumn {
  /** The type that the CSV reader gives. */
  readAs: string;
  /** A condition under which the value cast from the text is in doubt. */
  doubtful?: string;
  /** Whether a bound of the written values shows that they were read exactly. */
  isSafeBound?: (bound: unknown) => boolean;
}

/** Delta keeps statistics for this many columns. */
const COLUMNS_WITH_BOUNDS = 32;

export function plainColumn(
  { type, survey, decimal, position }: SettledColumn,
  positionInTable: number,
): PlainColumn | undefined {
  const [text, value] = [`c${position}`, `v${position}`];
  if (!survey.plain) return undefined;
  if (type === 'BIGINT' && !survey.traits.has('either .')) {
    // DuckDB tries the sides of an AND in either order, and would write out single digits too.
    const doubtful = `CASE WHEN strlen(${text}) > 1 THEN ${value}::VARCHAR <> ${text} END`;
    return { readAs: 'VARCHAR', doubtful };
  }
  if (positionInTable >= COLUMNS_WITH_BOUNDS) return undefined;
  if (type === 'TIMESTAMP' && !survey.traits.has('DATE')) {
    // A longer text may have an offset, and a year before 1000 was written with two digits.
    const isSafeBound = (bound: unknown): boolean => typeof bound === 'string' && bound >= '1000';
    return { readAs: 'VARCHAR', doubtful: `strlen(${text}) <> 19`, isSafeBound };
  }
  if (type === 'DOUBLE' && decimal === '.') {
    // A long id would lose digits. A file with a NaN has no bounds.
    const isSafeBound = (bound: unknown): boolean =>
      typeof bound === 'number' && Math.abs(bound) < 1e15;
    return { readAs: 'VARCHAR', doubtful: mayBeCode(text), isSafeBound };
  }
  return undefined;
}

export function hasSafeBounds(file: AddFile, columns: Map<string, PlainColumn>): boolean {
  const { numRecords, nullCount, minValues, maxValues } = statisticsOf(file);
  return [...columns].every(
    ([name, { isSafeBound }]) =>
      !isSafeBound ||
      nullCount?.[name] === numRecords ||
      (isSafeBound(minValues?.[name]) && isSafeBound(maxValues?.[name])),
  );
}
