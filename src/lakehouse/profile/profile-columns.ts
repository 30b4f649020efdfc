import type { ColumnFlag, ColumnProfile } from '../../protocol/profile.ts';
import type { Session } from '../duckdb.ts';
import { readFrequencies, readShape, type Basis } from './distribution.ts';
import { LARGEST_SQUARABLE, type ProfiledColumn } from './profiled-column.ts';
import { readTotals, type Totals } from './totals.ts';

/** An estimate rests on at least this many distinct values, for a standard error under 2%. */
const VALUES_PER_ESTIMATE = 4096;
const ID_LIKE = { fewestRows: 20, exactShare: 0.99, estimatedShare: 0.95 };

/** Profiles some columns together. `all` selects every row of them, and `basis` may be a sample. */
export async function profileColumns(
  session: Session,
  columns: ProfiledColumn[],
  { all, rows, basis }: { all: string; rows: number; basis: Basis },
): Promise<ColumnProfile[]> {
  const sampled = basis.weight !== 1;
  const requests = [];
  for (const column of columns) {
    const frequencies = await readFrequencies(session, basis, column);
    const oneIn = Math.max(1, Math.floor(frequencies.distinct / VALUES_PER_ESTIMATE));
    requests.push({ column, frequencies, oneIn: sampled ? oneIn : undefined });
  }
  const totalsByAlias = await readTotals(session, sampled ? all : `FROM ${basis.table}`, requests);

  const profiles: ColumnProfile[] = [];
  for (const { column, frequencies, oneIn = 1 } of requests) {
    const totals = totalsByAlias[column.alias] ?? { present: 0n };
    const present = Number(totals.present);
    const distinct = Math.min(
      present,
      Math.max(frequencies.distinct, Number(totals.distinct ?? 0)),
    );
    const approximate: ColumnProfile['approximate'] = oneIn > 1 ? ['distinct'] : [];
    if (sampled && column.number) approximate.push('quantiles', 'histogram');
    if (sampled) approximate.push('top_values');
    profiles.push({
      name: column.name,
      type: column.type,
      kind: column.kind,
      missing: rows - present,
      distinct,
      ...exactFigures(totals),
      ...(await readShape(session, basis, column, totals)),
      top_values: frequencies.top,
      flags: flagsOf(column, { rows, present, distinct, estimated: oneIn > 1 }),
      approximate,
    });
  }
  return profiles;
}

function exactFigures(
  totals: Totals,
): Pick<ColumnProfile, 'zeros' | 'non_finite' | 'min' | 'max' | 'mean' | 'std'> {
  const { present, finite, zeros, min = null, max = null, mean = null, std = null } = totals;
  // The moments left out values too large to square, so they would mislead.
  const whole = Math.max(-(totals.low ?? 0), totals.high ?? 0) < LARGEST_SQUARABLE;
  return {
    zeros: zeros === undefined ? null : Number(zeros),
    non_finite: finite === undefined ? null : Number(present - finite),
    min,
    max,
    mean: whole ? mean : null,
    std: whole ? std : null,
  };
}

function flagsOf(
  { kind, isInteger }: ProfiledColumn,
  counts: { rows: number; present: number; distinct: number; estimated: boolean },
): ColumnFlag[] {
  const { rows, present, distinct, estimated } = counts;
  if (rows === 0) return [];
  if (present === 0) return ['empty'];
  // One value beside nulls still tells rows apart.
  if (distinct === 1 && present === rows) return ['constant'];
  const share = estimated ? ID_LIKE.estimatedShare : ID_LIKE.exactShare;
  const unique = rows >= ID_LIKE.fewestRows && distinct >= share * rows;
  return unique && (isInteger || kind === 'text') ? ['id-like'] : [];
}
