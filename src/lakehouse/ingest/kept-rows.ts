/** The stored rows that a load does not read again. They stay, value for value, or it stops. */
import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import type { Column } from '../../protocol/tables.ts';
import { findColumn } from '../columns.ts';
import { commitsBackwards } from '../delta/commits.ts';
import { scanSql } from '../delta/scan.ts';
import type { AddFile, Snapshot } from '../delta/table.ts';
import type { Session } from '../duckdb.ts';
import { describeCommits, isForeignChange } from '../foreign-commits.ts';
import type { TablePlan } from './plan-table.ts';
import type { Surveyor } from './plan/surveyor.ts';
import { rowsAtStake } from './rows-at-stake.ts';
import { exactCast } from './rows/exact-cast.ts';
import { cameFrom, dataFilesOf, rowsNotFrom } from './rows/stored-rows.ts';
import { valueToCast } from './rows/typed-rows.ts';
import { isNumeric } from './values/convert.ts';

/** The rows of these data files that stay, with the columns that the table will have. */
export async function keptRows(
  surveyor: Surveyor,
  base: Snapshot,
  files: AddFile[],
  { replaced, tableColumns }: TablePlan,
): Promise<string> {
  const rows = await rowsNotFrom(surveyor.session, base, files, replaced);
  const outputs: string[] = [];
  for (const { name, type } of tableColumns) {
    const stored = findColumn(name, base.columns);
    const value = stored ? await converted(surveyor, rows, stored, type) : `CAST(NULL AS ${type})`;
    outputs.push(`${value} AS ${quoteName(name)}`);
  }
  return `SELECT ${outputs.join(', ')} FROM (${rows}) AS source`;
}

async function converted(
  { session, notation, options }: Surveyor,
  rows: string,
  stored: Column,
  type: string,
): Promise<string> {
  const value = valueToCast(stored, type, notation);
  if (stored.type === type) return value;
  const cast = exactCast(value, stored.type, type, 'NULL');
  // SQL would read the text 1.234 as a fraction, where these options make it a whole number.
  const groupsWithPoints = options.decimal === ',' || options.thousands === '.';
  const isMisread = groupsWithPoints && stored.type === 'VARCHAR' && isNumeric(type);
  const misread = isMisread ? ` OR contains(${value}, '.')` : '';
  const inexact = `${value} IS NOT NULL AND ((${cast}) IS NULL${misread})`;
  const atStake = await rowsAtStake(session, rows, inexact);
  if (atStake === undefined) return cast;

  const { example } = await session.row<{ example: string }>(
    `SELECT left(${value}::VARCHAR, 80) AS example FROM (${rows}) AS source WHERE ${inexact} LIMIT 1`,
  );
  throw new MedallionError(
    'data',
    `${atStake} cannot be loaded again, and ${example} in "${stored.name}" does not fit ${type} exactly. ` +
      'The table is unchanged. Give the column a type that holds it with the option "types", ' +
      'or drop the rows of missing files with "medallion build --discard-missing".',
  );
}

/** A file that is read again brings none of what another writer added to its rows. */
export async function refuseLosingValues(
  session: Session,
  base: Snapshot,
  { foreignColumns, reread }: TablePlan,
): Promise<void> {
  for (const { name } of reread.length > 0 ? foreignColumns : []) {
    const filled = `${cameFrom(reread)} AND ${quoteName(name)} IS NOT NULL`;
    const atStake = await rowsAtStake(session, await scanSql(session, base), filled);
    if (atStake === undefined) continue;
    throw new MedallionError(
      'data',
      `Another writer filled the column "${name}" in ${atStake}, and loading the files again would ` +
        'empty it. The table is unchanged. Copy those values to another table, and then use ' +
        '"medallion build --discard-missing".',
    );
  }
}

/** A warning if another writer updated or deleted rows beside those that are read again. */
export async function replacedEdits(
  session: Session,
  base: Snapshot,
  { reread }: TablePlan,
): Promise<string[]> {
  const files = await dataFilesOf(session, base, reread);
  const untraced = new Set(files.map(({ path }) => path));
  const edits = [];
  for await (const commit of commitsBackwards(base.storage, base.version)) {
    if (untraced.size === 0) break;
    const added = commit.actions.filter(({ add }) => add && untraced.delete(add.path));
    const isEdit = added.length > 0 && commit.actions.some(({ remove }) => remove);
    if (isEdit && isForeignChange(commit)) edits.push(commit);
  }
  if (edits.length === 0) return [];
  return [
    `Files were loaded again, which replaces what another writer did to their rows in ${describeCommits(edits)}.`,
  ];
}
