/**
 * Which old scores stay, and which are archived as they go. Old and new scores are compared in
 * groups of one key and period. A group is one row on each side, unless the key is missing or is
 * not unique, and then its rows stay or go together.
 */
import { findColumn } from '../lakehouse/columns.ts';
import type { ModelTask } from '../protocol/training.ts';
import { ACTUAL_ADDED_AT, errorSql } from './score-columns.ts';
import type { Rows, ScoreEngine } from './score-engine.ts';

/** Which old scores are final. The more a command spells out, the fewer are. */
export interface Protection {
  /** Those that were given before their outcome, which has since arrived. */
  outcomes: boolean;
  /** Those that another version gave for a past period, and that still wait for their outcome. */
  pastPeriods: boolean;
  /** Those that another version gave with the outcome known, in a table of periods. */
  backtests: boolean;
}

export interface Comparison {
  engine: ScoreEngine;
  old: Rows;
  fresh: Rows;
  /** The columns that say which old scores a new one stands for. With none, it stands for all. */
  identity: string[];
  model: { name: string; version: number; task: ModelTask };
}

/** What becomes of the groups in which the new scores do more than repeat the old. */
export interface Verdicts {
  /** The identities of the groups whose old scores stay, each with its `__actual` if it has one. */
  staying: string;
  /** Those of the groups whose old scores go to the archive. */
  archived: string;
  kept: number;
  replaced: number;
  removed: number;
  /** How many old scores are archived, and how many of those that stay get their outcome now. */
  archivedRows: number;
  labelledRows: number;
}

const orNull = ({ columns }: Rows, name: string): string =>
  findColumn(name, columns) ? name : 'NULL';

/** What is asked of each old score. */
function factsSql({ engine, old, model }: Comparison): Record<'isOther' | 'isIssued', string> {
  return {
    isOther: `(model_name != ${engine.text(model.name)} OR model_version != ${model.version})`,
    // A score that was given when the outcome was already known decided nothing.
    isIssued: `(${orNull(old, 'actual')} IS NULL OR ${orNull(old, ACTUAL_ADDED_AT.name)} IS NOT NULL)`,
  };
}

/** False where a version only repeats its own scores, which one plain scan can tell. */
export async function mayNeedVerdicts(comparison: Comparison): Promise<boolean> {
  const { engine, old, fresh } = comparison;
  const { isOther, isIssued } = factsSql(comparison);
  const tracksOutcomes = [old, fresh].some(({ columns }) => findColumn('actual', columns));
  const { found } = await engine.counts<'found'>(
    `SELECT count_if(${isOther} OR ${tracksOutcomes && isIssued}) AS found FROM (${old.query})`,
  );
  return found > 0;
}

/** A row for each group, with what the rules need to know of its two sides. */
function groupsSql(comparison: Comparison): string {
  const { engine, old, fresh, identity } = comparison;
  const { isOther, isIssued } = factsSql(comparison);
  const names = identity.map(engine.name);
  const lead = names.map((name) => `${name}, `).join('');
  return `
    SELECT ${lead} count_if(__is_old) AS __old, count_if(NOT __is_old) AS __new,
           count_if(__is_other) AS __others,
           count_if(__is_issued) > 0 AS __was_issued,
           count_if(__is_old AND __has_actual) = count_if(__is_old) AS __was_known,
           count_if(NOT __is_old AND __has_actual) = count_if(NOT __is_old) AS __is_known,
           min(__outcome) AS __lowest, max(__outcome) AS __highest
    FROM (
      SELECT ${lead} true AS __is_old, ${isOther} AS __is_other, ${isIssued} AS __is_issued,
             ${orNull(old, 'actual')} IS NOT NULL AS __has_actual, NULL AS __outcome
      FROM (${old.query})
      UNION ALL
      SELECT ${lead} false, false, false, ${orNull(fresh, 'actual')} IS NOT NULL,
             ${findColumn('actual', fresh.columns) ? 'actual' : 'CAST(NULL AS INTEGER)'}
      FROM (${fresh.query})
    ) ${names.length > 0 ? `GROUP BY ${names.join(', ')}` : ''}`;
}

/** Each old score of the group has this one outcome, so it can be written beside them. */
const HAS_ONE_OUTCOME = '(__is_known AND __old = __new AND __lowest = __highest)';

function staysSql(protection: Protection, isPast: string | undefined): string {
  const rules = [
    // The outcome came after the score. A version that has learned from it must not answer again.
    protection.outcomes && `__was_issued AND __is_known AND (__others > 0 OR ${HAS_ONE_OUTCOME})`,
    // The same, though the outcome has since gone from the rows.
    protection.outcomes && isPast && '__was_issued AND __was_known AND NOT __is_known',
    // A table of periods is a history, and a version writes only its open end.
    protection.pastPeriods && isPast && `__others > 0 AND __was_issued AND ${isPast}`,
    protection.backtests && isPast && '__others > 0 AND NOT __was_issued',
  ].filter((rule) => typeof rule === 'string');
  return `coalesce(${rules.map((rule) => `(${rule})`).join(' OR ') || 'false'}, false)`;
}

/** Anything goes to the archive but a version's correction of its own scores while they are open. */
const IS_ARCHIVED =
  '(__others > 0 OR __old > __new OR (__was_issued AND (__is_known OR __was_known)))';

export interface Judging {
  protection: Protection;
  /** In a table of periods, a condition for the rows of all but the newest. */
  isPast: string | undefined;
  /** Whether old scores go even if no new one stands for them. */
  dropsUnmatched: boolean;
}

export async function judgeScores(
  comparison: Comparison,
  { protection, isPast, dropsUnmatched }: Judging,
): Promise<Verdicts> {
  const { engine, identity } = comparison;
  const stays = identity.length > 0 ? staysSql(protection, isPast) : 'false';
  const lead = identity.map((name) => `${engine.name(name)}, `).join('');
  const verdicts = await engine.cache(
    `SELECT * FROM (
       SELECT ${lead} __old, __new, __others, __was_known, ${stays} AS __stays,
              ${IS_ARCHIVED} AS __is_archived, if(${HAS_ONE_OUTCOME}, __lowest, NULL) AS __actual
       FROM (${groupsSql(comparison)})
       WHERE __old > 0 ${dropsUnmatched ? '' : 'AND __new > 0'}
     ) WHERE __stays OR __is_archived`,
  );
  const sum = (condition: string, rows: string): string => `sum(if(${condition}, ${rows}, 0))`;
  const counts = await engine.counts<Exclude<keyof Verdicts, 'staying' | 'archived'>>(
    `SELECT ${sum('__stays', '__new')} AS kept,
            ${sum('NOT __stays', 'least(__others, __new)')} AS replaced,
            ${sum('NOT __stays', 'greatest(__old - __new, 0)')} AS removed,
            ${sum('NOT __stays', '__old')} AS archivedRows,
            ${sum('__stays AND NOT __was_known AND __actual IS NOT NULL', '__old')} AS labelledRows
     FROM (${verdicts})`,
  );
  return {
    staying: `SELECT ${lead} __actual FROM (${verdicts}) WHERE __stays`,
    archived: `SELECT * FROM (${verdicts}) WHERE NOT __stays`,
    ...counts,
  };
}

/** The rows of one query that have, or with `ANTI` lack, their like in another. */
export function matching(
  { engine, identity }: Pick<Comparison, 'engine' | 'identity'>,
  rows: string,
  join: 'SEMI' | 'ANTI',
  others: string,
): string {
  return `SELECT mine.* FROM (${rows}) AS mine
          ${join} JOIN (${others}) AS theirs ON ${sameIdentity(engine, identity)}`;
}

function sameIdentity(engine: ScoreEngine, identity: string[]): string {
  const same = identity
    .map(engine.name)
    .map((it) => `mine.${it} IS NOT DISTINCT FROM theirs.${it}`);
  return same.join(' AND ') || 'true';
}

/** The old scores that stay, with the outcomes that the new rows bring. */
export function stayingScores(comparison: Comparison, verdicts: Verdicts, now: string): Rows {
  const { engine, old, fresh, identity, model } = comparison;
  const outcomeColumns = fresh.columns.filter(({ name }) => name === 'actual' || name === 'error');
  if (outcomeColumns.length === 0) {
    return { ...old, query: matching(comparison, old.query, 'SEMI', verdicts.staying) };
  }
  const [actual, addedAt] = [orNull(old, 'actual'), orNull(old, ACTUAL_ADDED_AT.name)];
  const isDated = addedAt !== 'NULL' || verdicts.labelledRows > 0;
  const filled = [...outcomeColumns, ...(isDated ? [ACTUAL_ADDED_AT] : [])];
  const untouched = old.columns.filter(({ name }) => !findColumn(name, filled));
  const arrives = `${actual} IS NULL AND __actual IS NOT NULL`;
  const selected = [
    ...untouched.map(({ name }) => `mine.${engine.name(name)}`),
    `coalesce(__actual, ${actual}) AS actual`,
    ...(isDated ? [`if(${arrives}, ${now}, ${addedAt}) AS ${ACTUAL_ADDED_AT.name}`] : []),
  ];
  return {
    columns: [...untouched, ...filled],
    query: `SELECT *, ${errorSql(model.task)} FROM (
              SELECT ${selected.join(', ')} FROM (${old.query}) AS mine
              JOIN (${verdicts.staying}) AS theirs ON ${sameIdentity(engine, identity)})`,
  };
}
