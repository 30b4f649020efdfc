import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../core/errors.ts';
import { findColumn } from '../lakehouse/columns.ts';
import type { DeltaTable, Snapshot } from '../lakehouse/delta/table.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { CommitNote } from '../protocol/history.ts';
import type { Scoring } from '../protocol/models.ts';
import type { Column } from '../protocol/tables.ts';
import {
  judgeScores,
  matching,
  mayNeedVerdicts,
  stayingScores,
  type Comparison,
  type Protection,
} from './final-scores.ts';
import type { Rows, ScoreEngine } from './score-engine.ts';

const REPLACED_AT: Column = { name: 'replaced_at', type: 'TIMESTAMP WITH TIME ZONE' };
const UNPROTECTED: Protection = { outcomes: false, pastPeriods: false, backtests: false };

interface NamedTable {
  name: string;
  table: DeltaTable;
}

export interface ScoreTable extends NamedTable {
  /** Where old scores go when they are replaced. */
  archive: NamedTable;
  key: string[];
  period: string | undefined;
  model: Comparison['model'];
  protection: Protection;
  /** Set where `--where` picked the rows. */
  isPartial: boolean;
  note: CommitNote;
}

export type Written = Omit<Scoring, 'table' | 'model_version'>;

interface Merge {
  /** The rows of the periods that are scored now, or of a table that has no periods. */
  parts: Rows[];
  otherPeriods: Rows[];
  archived?: Rows | undefined;
  counts: Pick<Scoring, 'kept' | 'replaced' | 'removed'>;
}

const NOTHING_LOST = { kept: 0, replaced: 0, removed: 0 };

/** A table of scores as it is, if there is one. */
async function earlierScores(
  session: Session,
  { name, table }: NamedTable,
): Promise<Snapshot | null> {
  const base = (await table.latest(session)) ?? null;
  const provenance = ['model_name', 'model_version', 'scored_at'];
  if (base && !provenance.every((column) => findColumn(column, base.columns))) {
    throw new MedallionError(
      'project',
      `${name} exists and does not hold scores. Name another table in score.into.`,
    );
  }
  return base;
}

/**
 * Puts new scores in place of the old ones of the same key and period, unless those are final. What
 * goes is archived first, so a failure between the two commits loses nothing.
 */
export async function writeScores(
  session: Session,
  engine: ScoreEngine,
  { unchanged = 0, ...fresh }: Rows & { rows: number; unchanged?: number },
  destination: ScoreTable,
): Promise<Written> {
  const { table, period, archive } = destination;
  const base = await earlierScores(session, destination);
  const now = new Date().toISOString();
  const { parts, otherPeriods, archived, counts }: Merge = base
    ? await merge(engine, base, fresh, destination, engine.instant(now))
    : { parts: [fresh], otherPeriods: [], counts: NOTHING_LOST };
  if (base && archived) await addToArchive(session, engine, archive, archived, { base, now });

  const told = {
    rows: fresh.rows + unchanged,
    unchanged,
    ...counts,
    replaced_into: archived ? archive.name : null,
  };
  const inPlace = base && parts.every((part) => keepsPartitions(base, part, period));
  const rows = inPlace
    ? unionByName(engine, parts, base.columns)
    : unionByName(engine, [...parts, ...otherPeriods], []);
  const mode = inPlace ? 'replace-partitions' : 'overwrite';
  const note = { ...destination.note, ...told };
  return { version: await engine.write(table, rows, { mode, base, period, note }), ...told };
}

/** Whether the periods that get no new score can be left as they lie. */
function keepsPartitions(base: Snapshot, fresh: Rows, period: string | undefined): boolean {
  return (
    isDeepStrictEqual(base.partitionColumns, [period]) &&
    fresh.columns.every((column) => base.columns.some((it) => isDeepStrictEqual(it, column)))
  );
}

/** After a change of `key` or `monitor.period`, the old scores may lack the columns to go by. */
function identityIn(base: Snapshot, { key, period }: ScoreTable) {
  const has = (name: string): boolean => findColumn(name, base.columns) !== undefined;
  const periods = period === undefined ? [] : [period];
  if (!periods.every(has)) return { identity: [], hasKey: false };
  const hasKey = key.length > 0 && key.every(has);
  const keys = hasKey ? key.filter((name) => name.toLowerCase() !== period?.toLowerCase()) : [];
  return { identity: [...keys, ...periods], hasKey };
}

async function merge(
  engine: ScoreEngine,
  base: Snapshot,
  given: Rows,
  destination: ScoreTable,
  now: string,
): Promise<Merge> {
  const { period, model, isPartial } = destination;
  const { identity, hasKey } = identityIn(base, destination);
  const whole = { columns: base.columns, query: await engine.scan(base) };
  const [stored, fresh] = [withTextOf(engine, whole, given), withTextOf(engine, given, whole)];

  // Only the periods that are scored now are compared.
  const periods = period !== undefined && identity.includes(period) ? [period] : [];
  const scored = periods.map((it) => `SELECT DISTINCT ${engine.name(it)} FROM (${fresh.query})`)[0];
  const byPeriod = (query: string, join: 'SEMI' | 'ANTI', among: string): Rows => ({
    ...stored,
    query: matching({ engine, identity: periods }, query, join, among),
  });
  const near = keepsPartitions(base, given, period)
    ? await engine.scan(base, scored)
    : stored.query;
  const old = scored ? byPeriod(near, 'SEMI', scored) : stored;
  const otherPeriods = scored ? [byPeriod(stored.query, 'ANTI', scored)] : [];
  const comparison = { engine, old, fresh, identity, model };

  const isRescoring = !destination.protection.outcomes;
  const dropsUnmatched = !hasKey || (isRescoring && !isPartial && scored !== undefined);
  // Many periods are written in several passes, which must not each repeat a join.
  const once = async (rows: Rows): Promise<Rows> =>
    period === undefined ? rows : { ...rows, query: await engine.cache(rows.query) };
  const unmatched = { ...old, query: matching(comparison, old.query, 'ANTI', fresh.query) };
  const untouched = dropsUnmatched ? [] : [await once(unmatched)];
  if (!dropsUnmatched && !isPartial && !(await mayNeedVerdicts(comparison))) {
    return { parts: [fresh, ...untouched], otherPeriods, counts: NOTHING_LOST };
  }

  const verdicts = await judgeScores(comparison, {
    protection: predictsAlike(base, given) ? destination.protection : UNPROTECTED,
    isPast: scored && isPastSql(engine, periods[0] ?? '', [stored, fresh]),
    dropsUnmatched: dropsUnmatched && hasKey,
  });
  const { kept, replaced, removed, archivedRows } = verdicts;
  const written = { ...fresh, query: matching(comparison, fresh.query, 'ANTI', verdicts.staying) };
  const scores =
    kept === 0
      ? [fresh]
      : [await once(written), await once(stayingScores(comparison, verdicts, now))];
  const archived = { ...old, query: matching(comparison, old.query, 'SEMI', verdicts.archived) };
  return {
    parts: [...scores, ...untouched],
    otherPeriods,
    archived: archivedRows > 0 ? archived : undefined,
    counts: { kept, replaced, removed },
  };
}

/** Scores of another kind, such as numbers where there are now classes, cannot take these outcomes. */
function predictsAlike(base: Snapshot, fresh: Rows): boolean {
  const [was, is] = [base, fresh].map(({ columns }) => findColumn('prediction', columns)?.type);
  const isClass = (type = ''): boolean => !/INT|DOUBLE|FLOAT|DECIMAL/.test(type);
  return was === is || !(isClass(was) || isClass(is));
}

function isPastSql(engine: ScoreEngine, period: string, tables: Rows[]): string {
  const name = engine.name(period);
  const newest = tables.map(({ query }) => `SELECT max(${name}) AS newest FROM (${query})`);
  return `${name} < (SELECT max(newest) FROM (${newest.join(' UNION ALL ')}))`;
}

/** A column that is text in `other` becomes text here, since not every text is a number or date. */
function withTextOf(engine: ScoreEngine, rows: Rows, other: Rows): Rows {
  const becomesText = ({ name, type }: Column): boolean =>
    type !== 'VARCHAR' && findColumn(name, other.columns)?.type === 'VARCHAR';
  if (!rows.columns.some(becomesText)) return rows;
  const selected = rows.columns.map((column) => {
    const name = engine.name(column.name);
    return becomesText(column) ? `CAST(${name} AS STRING) AS ${name}` : name;
  });
  return {
    columns: rows.columns.map((it) => (becomesText(it) ? { ...it, type: 'VARCHAR' } : it)),
    query: `SELECT ${selected.join(', ')} FROM (${rows.query})`,
  };
}

/** Spark has no UNION BY NAME. The columns of `first` come first, in their order. */
function unionByName(engine: ScoreEngine, parts: Rows[], first: Column[]): Rows {
  const columns = [...first, ...parts.flatMap((part) => part.columns)].filter(
    (column, at, all) => all.findIndex(({ name }) => findColumn(name, [column])) === at,
  );
  const selects = parts.map((part) => {
    const selected = columns.map(({ name, type }) =>
      findColumn(name, part.columns)
        ? engine.name(name)
        : `${engine.nullOf(type)} AS ${engine.name(name)}`,
    );
    return `SELECT ${selected.join(', ')} FROM (${part.query})`;
  });
  return { columns, query: selects.join(' UNION ALL ') };
}

async function addToArchive(
  session: Session,
  engine: ScoreEngine,
  archive: NamedTable,
  { query, columns }: Rows,
  { base: from, now }: { base: Snapshot; now: string },
): Promise<void> {
  const added = {
    query: `SELECT *, ${engine.instant(now)} AS ${REPLACED_AT.name} FROM (${query})`,
    columns: [...columns, REPLACED_AT],
  };
  const note = { replaced: { table: from.id, version: from.version }, replaced_at: now };
  const base = await earlierScores(session, archive);
  const last = base ? await archive.table.latestNote() : undefined;
  // The last scoring archived rows of this very version, so it failed before it replaced them.
  const failedAt = isDeepStrictEqual(last?.replaced, note.replaced) && String(last?.replaced_at);
  if (!base || (!failedAt && isDeepStrictEqual(base.columns, added.columns))) {
    await engine.write(archive.table, added, { mode: base ? 'append' : 'overwrite', base, note });
    return;
  }
  const stands = failedAt ? `${REPLACED_AT.name} != ${engine.instant(failedAt)}` : 'true';
  const earlier = {
    columns: base.columns,
    query: `SELECT * FROM (${await engine.scan(base)}) WHERE ${stands}`,
  };
  const parts = [withTextOf(engine, earlier, added), withTextOf(engine, added, earlier)];
  const rows = unionByName(engine, parts, added.columns);
  await engine.write(archive.table, rows, { mode: 'overwrite', base, note });
}
