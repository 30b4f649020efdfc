/**
 * The one rule for whether a version learned from a row: a training row had its key and its inputs.
 * Two cases need more care. Rows with no key can be equal by chance, and a row's inputs may have
 * been recomputed since. The SQL suits both DuckDB and Spark.
 */
import type { Column } from '../protocol/tables.ts';

/** Matches must pass what chance gives by this many standard errors. */
const BEYOND_CHANCE = 3;
/** Labels are the old ones if they disagree at most this share as often as unrelated ones would. */
const MAX_DISAGREEMENT = 0.1;

/** The system that holds the rows. */
export interface SqlEngine {
  row<Row>(sql: string): Promise<Row>;
  /** Works a query out once, and gives one that reads its rows in the same order each time. */
  keep(sql: string): Promise<string>;
  quote(name: string): string;
  hash(expressions: string[]): string;
}

/** SQL for the hashes of a row. Each is undefined where the rows lack one of its columns. */
export interface RowHashes {
  key?: string;
  inputs?: string;
  /** The label itself, as a number. It is null where the label is not known. */
  label?: string;
}

export interface Sides {
  relation: string;
  columns: Column[];
  target: string;
  hashes: RowHashes;
  /** Whether the relation is from the table that the version was trained on. */
  isOwnTable: boolean;
  /** A relation with the `key`, `inputs` and `label` of each training row. */
  known: string;
}

export interface UnseenRows {
  /** It gives its rows in the same order each time. */
  sql: string;
  /** How many rows were left out. */
  learned: number;
}

const double = (value: string): string => `CAST(${value} AS DOUBLE)`;

async function count(engine: SqlEngine, relation: string, condition = 'true'): Promise<number> {
  const sql = `SELECT ${double('count(*)')} AS n FROM (${relation}) WHERE ${condition}`;
  return (await engine.row<{ n: number }>(sql)).n;
}

/** A query for the rows that are no copy of a training row. Undefined if that is all of them. */
async function withoutCopies(engine: SqlEngine, sides: Sides): Promise<string | undefined> {
  const { relation, columns, hashes, known } = sides;
  if (!hashes.inputs) return undefined;
  const [ours, theirs] = hashes.key
    ? [
        [hashes.key, hashes.inputs],
        ['key', 'inputs'],
      ]
    : [[hashes.inputs], ['inputs']];
  const isCopy = `${engine.hash(ours)} IN (SELECT ${engine.hash(theirs)} FROM (${known}))`;
  const matched = await count(engine, relation, isCopy);
  if (matched === 0) return undefined;

  // A new row equals a training row about as often as a training row equals another.
  const { trained, chance } = await engine.row<{ trained: number; chance: number }>(
    `SELECT ${double('sum(n)')} AS trained, ${double('sum(if(n > 1, n, 0)) / sum(n)')} AS chance
     FROM (SELECT count(*) AS n FROM (${known}) GROUP BY ${theirs.join(', ')})`,
  );
  if (chance === 0) return `SELECT * FROM (${relation}) WHERE NOT ${isCopy}`;

  // Only as many copies go as training had, or common rows would vanish and leave the odd ones.
  if (hashes.label) {
    ours.push(hashes.label);
    theirs.push('label');
  }
  const beyondCopies = `SELECT ${columns.map(({ name }) => engine.quote(name)).join(', ')} FROM (
      SELECT *, row_number() OVER (PARTITION BY __row ORDER BY __row) AS __copy FROM (${relation})
      LEFT JOIN (SELECT ${engine.hash(theirs)} AS __row, count(*) AS __copies FROM (${known}) GROUP BY 1)
      ON __row = ${engine.hash(ours)}
    ) WHERE __copy > coalesce(__copies, 0)`;
  const rows = await count(engine, relation);
  const error = Math.sqrt(chance * (1 - chance) * (1 / rows + 2 / trained));
  if (matched / rows > chance + BEYOND_CHANCE * error) return beyondCopies;
  const holdsThemAll = sides.isOwnTable && rows - (await count(engine, beyondCopies)) === trained;
  return holdsThemAll ? beyondCopies : undefined;
}

/**
 * Whether the rows that have a training row's key are those rows, with inputs that were recomputed.
 * Then they still have its label. A later month of one customer, or a reused id, has another.
 */
async function areRecomputed(
  engine: SqlEngine,
  { relation, hashes, known }: Sides,
): Promise<boolean> {
  if (!hashes.key || !hashes.label) return false;
  const found = await engine.row<{ pairs: number; differing: number; alike: number }>(
    `WITH matches AS (
       SELECT was, now FROM (SELECT ${hashes.key} AS key, ${hashes.label} AS now FROM (${relation}))
       JOIN (SELECT key, min(label) AS was FROM (${known}) GROUP BY key HAVING count(*) = 1) USING (key)
       WHERE now IS NOT NULL
     )
     SELECT * FROM (
       SELECT ${double('count(*)')} AS pairs, ${double('count_if(was != now)')} AS differing FROM matches
     ) CROSS JOIN (
       SELECT coalesce(sum(a * b), 0) AS alike
       FROM (SELECT was AS label, ${double('count(*)')} AS a FROM matches GROUP BY 1)
       JOIN (SELECT now AS label, ${double('count(*)')} AS b FROM matches GROUP BY 1) USING (label)
     )`,
  );
  const differingByChance = found.pairs - found.alike / found.pairs;
  return found.pairs > 0 && found.differing <= MAX_DISAGREEMENT * differingByChance;
}

/**
 * The rows that a version did not learn from. A row whose inputs were recomputed is new to it but
 * its label is not, so that row stays, with a null target.
 */
export async function leaveOutLearned(engine: SqlEngine, sides: Sides): Promise<UnseenRows> {
  const { relation, columns, hashes, known } = sides;
  const hasKnownKey = `${hashes.key} IN (SELECT key FROM (${known}))`;
  // New rows mostly have new keys, and then no other column need be read.
  if (hashes.key && (await count(engine, relation, hasKnownKey)) === 0)
    return { sql: relation, learned: 0 };

  const fresh = await withoutCopies(engine, sides);
  const sql = fresh === undefined ? relation : await engine.keep(fresh);
  const learned =
    fresh === undefined ? 0 : (await count(engine, relation)) - (await count(engine, sql));
  if (!(await areRecomputed(engine, { ...sides, relation: sql }))) return { sql, learned };

  const selected = columns.map(({ name }) => {
    const column = engine.quote(name);
    const isTarget = name.toLowerCase() === sides.target.toLowerCase();
    return isTarget ? `CASE WHEN NOT ${hasKnownKey} THEN ${column} END AS ${column}` : column;
  });
  return { sql: await engine.keep(`SELECT ${selected.join(', ')} FROM (${sql})`), learned };
}
