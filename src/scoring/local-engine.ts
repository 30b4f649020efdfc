import { MedallionError } from '../core/errors.ts';
import { quoteName, quoteText } from '../core/sql-text.ts';
import {
  partitionFields,
  partitionKey,
  partitionTextSql,
} from '../lakehouse/delta/partition-values.ts';
import { scanSql } from '../lakehouse/delta/scan.ts';
import type { AddFile, DeltaTable, Snapshot } from '../lakehouse/delta/table.ts';
import { commitWrite, discardStaged, stageFiles, type Staged } from '../lakehouse/delta/write.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { withCommas } from '../training/wording.ts';
import type { Rows, ScoreEngine, ScoreWrite } from './score-engine.ts';

const PERIODS_AT_ONCE = 32;
const MAX_PERIODS = 10_000;

/** Works on this machine. What it caches lasts as long as the session. */
export function localEngine(session: Session): ScoreEngine {
  let cached = 0;
  return {
    name: quoteName,
    text: quoteText,
    instant: (iso) => `TIMESTAMPTZ ${quoteText(iso)}`,
    nullOf: (type) => `NULL::${type}`,
    counts: (query) => session.row(`SELECT coalesce(COLUMNS(*), 0)::DOUBLE FROM (${query})`),
    async cache(query) {
      const table = `cached_${cached++}`;
      await session.run(`CREATE TEMP TABLE ${table} AS ${query}`);
      return `SELECT * FROM ${table}`;
    },
    async scan(snapshot, periodsOf) {
      const files = periodsOf ? await filesOfPeriods(session, snapshot, periodsOf) : snapshot.files;
      return scanSql(session, snapshot, { files });
    },
    write: (table, rows, how) => write(session, table, rows, how),
  };
}

async function filesOfPeriods(
  session: Session,
  snapshot: Snapshot,
  rows: string,
): Promise<AddFile[]> {
  const [period] = partitionFields(snapshot.schema, snapshot.partitionColumns);
  if (!period) return snapshot.files;
  const values = await session.rows<{ value: string | null }>(
    `SELECT ${partitionTextSql(period)} AS value
     FROM (SELECT DISTINCT ${quoteName(period.name)} FROM (${rows}))`,
  );
  const wanted = new Set(
    values.map(({ value }) =>
      partitionKey(snapshot, {
        path: '',
        dataChange: false,
        partitionValues: { [period.name]: value },
      }),
    ),
  );
  return snapshot.files.filter((file) => wanted.has(partitionKey(snapshot, file)));
}

async function write(
  session: Session,
  table: DeltaTable,
  { query }: Rows,
  { mode, base, period, note }: ScoreWrite,
): Promise<number> {
  const layout = {
    into: mode === 'overwrite' ? undefined : (base ?? undefined),
    partitionBy: period === undefined ? [] : [period],
  };
  const staged: Staged[] = [];
  try {
    for (const part of period === undefined ? [query] : await byPeriods(session, query, period)) {
      staged.push(await stageFiles(session, table, part, layout));
    }
    return (await commitWrite(session, table, staged, { mode, base, note })).version;
  } catch (error) {
    await discardStaged(table, staged);
    throw error;
  }
}

/** Parts the rows into relations of a few periods each, since every open partition holds memory. */
async function byPeriods(session: Session, rows: string, period: string): Promise<string[]> {
  const name = quoteName(period);
  await session.run(
    `CREATE OR REPLACE TEMP TABLE periods AS SELECT value, row_number() OVER (ORDER BY value) - 1 AS place
     FROM (SELECT DISTINCT ${name} AS value FROM (${rows}))`,
  );
  const count = await session.count('FROM periods');
  if (count > MAX_PERIODS) {
    throw new MedallionError(
      'data',
      `The period "${period}" has over ${withCommas(MAX_PERIODS)} values, and each would be a ` +
        'partition. Name a coarser column, such as a month, in monitor.period.',
    );
  }
  if (count <= PERIODS_AT_ONCE) return [rows];
  return Array.from(
    { length: Math.ceil(count / PERIODS_AT_ONCE) },
    (_, part) => `SELECT * FROM (${rows}) AS scores
      SEMI JOIN (SELECT value FROM periods WHERE place // ${PERIODS_AT_ONCE} = ${part}) AS chosen
      ON scores.${name} IS NOT DISTINCT FROM chosen.value`,
  );
}
