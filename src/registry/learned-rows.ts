/**
 * The rows that a version did not learn from. Every figure that is measured after training goes
 * through here, since a model is always flattered by its own training rows.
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
import { leaveOutLearned, type SqlEngine, type UnseenRows } from './learned-rule.ts';
import { DUCKDB, learnedHashes, rowHashes } from './row-hashes.ts';
import type { Services } from './services.ts';

export type Reading = Pick<Services, 'lakehouse' | 'registry'> & { session: Session; task: Task };

export interface LoadedVersion {
  version: ModelVersion;
  model: StoredModel;
}

/** Undefined, with a warning, where a version's training rows can no longer be read. */
export async function unlessRowsAreGone<T>(
  subject: string,
  task: Task,
  read: () => Promise<T>,
): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof MedallionError) || !/^(not-found|data)$/.test(error.reason)) throw error;
    task.warn(
      `The training rows of ${subject} cannot be read, so they are not left out of its figures, ` +
        `which they may flatter. ${error.message}`,
    );
    return undefined;
  }
}

function hashesOf(
  { lakehouse, registry, session, task }: Reading,
  { version, model }: LoadedVersion,
) {
  return unlessRowsAreGone(`${version.name} version ${version.version}`, task, () =>
    learnedHashes(lakehouse, session, model, registry.modelFolder(version)),
  );
}

/** For after a promotion, while the training rows are still there. */
export async function keepLearnedRows(reading: Reading, loaded: LoadedVersion): Promise<void> {
  // A table that had to be sampled is too large to read here unasked.
  if (loaded.model.origin.sample === undefined) await hashesOf(reading, loaded);
}

async function materialised(session: Session, query: string): Promise<string> {
  const table = `unseen_${randomUUID().replaceAll('-', '')}`;
  await session.run(`CREATE TEMP TABLE ${table} AS ${query}`);
  return `SELECT * FROM temp.${table}`;
}

/** `table` is where the relation is from. The result is valid while the session is open. */
export async function unseenRows(
  reading: Reading,
  loaded: LoadedVersion,
  relation: string,
  table?: string,
): Promise<UnseenRows> {
  const { session } = reading;
  const { model } = loaded;
  const known = await hashesOf(reading, loaded);
  if (known === undefined) return { sql: relation, learned: 0 };

  const columns = await session.columns(relation);
  const engine: SqlEngine = {
    row: (sql) => session.row(sql),
    keep: (sql) => materialised(session, sql),
    quote: quoteName,
    hash: DUCKDB.hash,
  };
  return leaveOutLearned(engine, {
    ...{ relation, columns, known, target: model.target },
    hashes: rowHashes(model, columns, DUCKDB),
    isOwnTable: table !== undefined && sameName(table, model.origin.table),
  });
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
