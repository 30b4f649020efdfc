/**
 * The one rule for whether a version learned from a row. Every figure that is measured after
 * training goes through it, since a model is always flattered by its own training rows.
 *
 * A row was learned from if a training row had its key and its inputs. Two cases need more care:
 * rows with no key can be equal by chance, and a row's inputs may have been recomputed since.
 */
import { randomUUID } from 'node:crypto';
import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { sameName } from '../lakehouse/catalog.ts';
import { findColumn, nameList } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { ModelVersion } from '../protocol/models.ts';
import type { Column } from '../protocol/tables.ts';
import { originRows } from '../training/splits.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { labelledRows } from '../training/target.ts';
import { learnedHashes, rowHashes, type RowHashes } from './row-hashes.ts';
import type { Services } from './services.ts';

/** Matches must pass what chance gives by this many standard errors. */
const BEYOND_CHANCE = 3;
/** Labels are the old ones if they disagree at most this share as often as unrelated ones would. */
const MAX_DISAGREEMENT = 0.1;

export type Reading = Pick<Services, 'lakehouse' | 'registry'> & { session: Session; task: Task };

export interface LoadedVersion {
  version: ModelVersion;
  model: StoredModel;
}

export interface UnseenRows {
  /** Valid while the session is open. It gives its rows in the same order each time. */
  sql: string;
  /** How many rows were left out. */
  learned: number;
}

/** Undefined, with a warning, where the training rows are gone and were never hashed. */
async function hashesOf(
  { lakehouse, registry, session, task }: Reading,
  { version, model }: LoadedVersion,
) {
  try {
    return await learnedHashes(lakehouse, session, model, registry.modelFolder(version));
  } catch (error) {
    if (!(error instanceof MedallionError) || !/^(not-found|data)$/.test(error.reason)) throw error;
    task.warn(
      `The training rows of ${version.name} version ${version.version} cannot be read, so they are ` +
        `not left out of its figures, which they may flatter. ${error.message}`,
    );
    return undefined;
  }
}

/** For after a promotion, while the training rows are still there. */
export async function keepLearnedRows(reading: Reading, loaded: LoadedVersion): Promise<void> {
  await hashesOf(reading, loaded);
}

interface Sides {
  session: Session;
  relation: string;
  /** SQL for the hashes of the relation's rows. */
  ours: RowHashes;
  /** The hashes of the training rows. */
  known: string;
}

async function materialised(session: Session, query: string): Promise<string> {
  const table = `unseen_${randomUUID().replaceAll('-', '')}`;
  await session.run(`CREATE TEMP TABLE ${table} AS ${query}`);
  return `SELECT * FROM temp.${table}`;
}

/** A query for the rows that are no copy of a training row. Undefined if that is all of them. */
async function withoutCopies(
  { session, relation, ours, known }: Sides,
  isOwnTable: boolean,
): Promise<string | undefined> {
  if (!ours.inputs) return undefined;
  const [row, theirs] = ours.key
    ? [`hash(${ours.key}, ${ours.inputs})`, 'hash(key, inputs)']
    : [ours.inputs, 'inputs'];
  const isCopy = `${row} IN (SELECT ${theirs} FROM (${known}))`;
  const { rows, matched } = await session.row<{ rows: number; matched: number }>(
    `SELECT count(*)::DOUBLE AS rows, count(*) FILTER (${isCopy})::DOUBLE AS matched FROM (${relation})`,
  );
  if (matched === 0) return undefined;

  // A new row equals a training row about as often as a training row equals another.
  const { trained, chance } = await session.row<{ trained: number; chance: number }>(
    `SELECT sum(n)::DOUBLE AS trained, (sum(if(n > 1, n, 0)) / sum(n))::DOUBLE AS chance
     FROM (SELECT count(*) AS n FROM (${known}) GROUP BY ${theirs})`,
  );
  if (chance === 0) return `FROM (${relation}) WHERE NOT ${isCopy}`;

  // Only as many copies go as training had, or common rows would vanish and leave the odd ones.
  const [whole, theirWhole] = ours.label
    ? [`hash(${row}, ${ours.label})`, `hash(${theirs}, label)`]
    : [row, theirs];
  const beyondCopies = `SELECT * EXCLUDE ("#row", "#copies") FROM (${relation})
    LEFT JOIN (SELECT ${theirWhole} AS "#row", count(*) AS "#copies" FROM (${known}) GROUP BY 1) ON "#row" = ${whole}
    QUALIFY row_number() OVER (PARTITION BY "#row") > coalesce("#copies", 0)`;
  const error = Math.sqrt(chance * (1 - chance) * (1 / rows + 2 / trained));
  if (matched / rows > chance + BEYOND_CHANCE * error) return beyondCopies;
  const holdsThemAll = isOwnTable && rows - (await session.count(beyondCopies)) === trained;
  return holdsThemAll ? beyondCopies : undefined;
}

/**
 * Whether the rows that have a training row's key are those rows, with inputs that were recomputed.
 * Then they still have its label. A later month of one customer, or a reused id, has another.
 */
async function areRecomputed({ session, relation, ours, known }: Sides): Promise<boolean> {
  if (!ours.key || !ours.label) return false;
  const { pairs, disagreement, unrelated } = await session.row<{
    pairs: number;
    disagreement: number;
    unrelated: number;
  }>(
    `WITH pairs AS MATERIALIZED (
       SELECT old, new FROM (SELECT ${ours.key} AS key, ${ours.label} AS new FROM (${relation}))
       JOIN (SELECT key, any_value(label) AS old FROM (${known}) GROUP BY key HAVING count(*) = 1) USING (key)
       WHERE new IS NOT NULL
     ), alike AS (
       SELECT sum(a * b) AS ways FROM (SELECT old AS label, count(*)::DOUBLE AS a FROM pairs GROUP BY 1)
       JOIN (SELECT new AS label, count(*)::DOUBLE AS b FROM pairs GROUP BY 1) USING (label)
     )
     SELECT count(*)::DOUBLE AS pairs, avg((old != new)::INTEGER) AS disagreement,
            1 - coalesce((FROM alike), 0) / count(*) ** 2 AS unrelated
     FROM pairs`,
  );
  return pairs > 0 && disagreement <= MAX_DISAGREEMENT * unrelated;
}

/**
 * The rows of a relation that a version did not learn from. One whose inputs were recomputed is new
 * to it but its label is not, so that row stays, with a null target. `table` is where they are from.
 */
export async function unseenRows(
  reading: Reading,
  loaded: LoadedVersion,
  relation: string,
  table?: string,
): Promise<UnseenRows> {
  const { session } = reading;
  const { model } = loaded;
  const untouched = { sql: relation, learned: 0 };
  const known = await hashesOf(reading, loaded);
  if (known === undefined) return untouched;

  const columns = await session.columns(relation);
  const ours = rowHashes(model, columns);
  const hasKnownKey = `${ours.key} IN (SELECT key FROM (${known}))`;
  // New rows mostly have new keys, and then no other column need be read.
  if (ours.key && (await session.count(`FROM (${relation}) WHERE ${hasKnownKey}`)) === 0)
    return untouched;

  const sides = { session, relation, ours, known };
  const fresh = await withoutCopies(
    sides,
    table !== undefined && sameName(table, model.origin.table),
  );
  let sql = fresh === undefined ? relation : await materialised(session, fresh);
  if (await areRecomputed({ ...sides, relation: sql })) {
    const target = quoteName(findColumn(model.target, columns)?.name ?? model.target);
    sql = await materialised(
      session,
      `SELECT * REPLACE (if(${hasKnownKey}, NULL, ${target}) AS ${target}) FROM (${sql})`,
    );
  }
  const learned =
    fresh === undefined ? 0 : (await session.count(relation)) - (await session.count(sql));
  return { sql, learned };
}

/** Those `unseenRows` whose target is known. `learned` counts the labelled rows that were left out. */
export async function unseenLabelledRows(
  reading: Reading,
  loaded: LoadedVersion,
  relation: string,
  { target, table }: { target: Column; table?: string },
): Promise<UnseenRows & { rows: number }> {
  const labelled = labelledRows(relation, target);
  const sql = labelledRows((await unseenRows(reading, loaded, labelled, table)).sql, target);
  const rows = await reading.session.count(sql);
  return { sql, rows, learned: (await reading.session.count(labelled)) - rows };
}

/** The rows of groups that a model never met. Where its table lacked such columns, nothing tells. */
export async function unseenGroups(
  { lakehouse, session }: Reading,
  model: StoredModel,
  relation: string,
  group: string[],
): Promise<string> {
  const learned = await originRows(lakehouse, session, model, 'learned');
  const columns = await session.columns(learned);
  if (!group.every((name) => findColumn(name, columns))) return relation;
  const names = nameList(group.map((name) => ({ name })));
  return materialised(
    session,
    `FROM (${relation}) ANTI JOIN (SELECT ${names} FROM (${learned})) USING (${names})`,
  );
}
