/** A table's name in what runs and models have stored, by which they find their rows again. */
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { errorCode, MedallionError } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { editSql, sqlAt } from '../../lakehouse/query/mapped-sql.ts';
import { renamedTable, renamingEdits, type Renaming } from '../../lakehouse/query/rename-in-sql.ts';
import type { Services } from '../../registry/services.ts';
import type { StateDatabase } from '../../tracking/database.ts';
import { SETTINGS_FILE } from '../../training/reproduce/run-settings.ts';
import { parseStored, writeStored } from '../../training/stored-file.ts';
import { MODEL_FILE, TESTED_FOLDER } from '../../training/stored-model.ts';
import type { Journal } from './journal.ts';

type Json = Record<string, unknown>;

/** The artifacts of a run that name tables. */
const ARTIFACTS = [
  SETTINGS_FILE,
  'drift.json',
  `model/${MODEL_FILE}`,
  `model/${TESTED_FOLDER}/${MODEL_FILE}`,
];
/** Settings, origins, reports and notes use these keys alike. Nothing else in them is looked at. */
const KEYS = {
  name: ['table', 'into', 'sample'],
  condition: ['where', 'test_where'],
  byTable: ['versions', 'inputs', 'tables'],
  nested: ['origin', 'model', 'lookups', 'split', 'scoring'],
};

/** A copy with the new name. `over` is the table that its conditions judge, unless it names one. */
export async function withNewName<Stored extends object>(
  session: Session,
  stored: Stored,
  renaming: Renaming,
  over = '',
): Promise<Stored> {
  const { table } = stored as Json;
  const judged = typeof table === 'string' ? table : over;
  const rename = (name: string): string => renamedTable(name, renaming) ?? name;

  async function renamed(key: string, value: unknown): Promise<unknown> {
    if (typeof value === 'string' && KEYS.name.includes(key)) return rename(value);
    if (typeof value === 'string' && KEYS.condition.includes(key)) {
      const sql = sqlAt(value, undefined);
      return editSql(sql, await renamingEdits(session, { sql, over: judged }, renaming)).text;
    }
    if (typeof value !== 'object' || value === null) return value;
    if (KEYS.byTable.includes(key) && !Array.isArray(value)) {
      return Object.fromEntries(Object.entries(value).map(([name, it]) => [rename(name), it]));
    }
    if (!KEYS.nested.includes(key)) return value;
    const inner = (each: object) => withNewName(session, each, renaming, judged);
    return Array.isArray(value) ? Promise.all(value.map(inner)) : inner(value);
  }
  const entries: [string, unknown][] = [];
  for (const [key, value] of Object.entries(stored)) entries.push([key, await renamed(key, value)]);
  return Object.fromEntries(entries) as Stored;
}

/** The database goes last, since it is what says which runs are still to be done. */
export async function renameInRuns(
  { tracking }: Pick<Services, 'tracking'>,
  session: Session,
  journal: Journal,
  task: Task,
): Promise<void> {
  const { database } = tracking;
  const datasets = database
    .all<Dataset>("SELECT id, name FROM datasets WHERE source_type = 'delta_table'")
    .flatMap(({ id, name }) => ({ id, name: renamedTable(name, journal) ?? '' }))
    .filter(({ name }) => name !== '');
  if (datasets.length === 0) return;

  const runs = database.column<string>(
    `SELECT DISTINCT run_id FROM runs JOIN dataset_inputs ON run = runs.id
     WHERE dataset IN (SELECT value FROM json_each(?))`,
    JSON.stringify(datasets.map(({ id }) => id)),
  );
  for (const [index, run] of runs.entries()) {
    task.progress({ message: 'Updating the lineage of runs', fraction: index / runs.length });
    try {
      for (const file of ARTIFACTS) {
        await renameInArtifact(session, path.join(tracking.artifactFolder(run), file), journal);
      }
    } catch (error) {
      if (!(error instanceof MedallionError) || error.reason === 'cancelled') throw error;
      task.warn(`The files of run ${run} still name ${journal.from}. ${error.message}`);
    }
  }
  database.transaction(() => {
    for (const dataset of datasets) renameDataset(database, dataset);
    for (const { before, after } of journal.recipes) {
      database.run('UPDATE model_versions SET recipe = ? WHERE recipe = ?', after, before);
    }
  });
}

/** The file keeps its format, so a model of an earlier release stays one. */
async function renameInArtifact(session: Session, file: string, renaming: Renaming): Promise<void> {
  let bytes: Buffer;
  try {
    bytes = await readFile(file);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'EISDIR'].includes(errorCode(error) ?? '')) return;
    throw error;
  }
  // A user's own run may well have a file of the same name.
  const [, format] = /^\{"format":(\d+),/.exec(bytes.toString('utf8', 0, 32)) ?? [];
  if (format === undefined) return;
  const stored = parseStored<Json>(file, bytes, Number(format));
  const renamed = await withNewName(session, stored, renaming);
  if (!isDeepStrictEqual(stored, renamed)) await writeStored(file, Number(format), renamed);
}

interface Dataset {
  id: number;
  name: string;
}

/** A table that was dropped may have left a dataset of the new name, which the runs then share. */
function renameDataset(database: StateDatabase, { id, name }: Dataset): void {
  const [twin] = database.column<number>(
    `SELECT twin.id FROM datasets AS own JOIN datasets AS twin USING (experiment_id, digest)
     WHERE own.id = ? AND twin.name = ?`,
    ...[id, name],
  );
  if (twin !== undefined) {
    database.run('UPDATE OR REPLACE dataset_inputs SET dataset = ? WHERE dataset = ?', twin, id);
    database.run('DELETE FROM datasets WHERE id = ?', id);
    return;
  }
  database.run(
    `UPDATE datasets SET name = @name,
       source = iif(json_valid(source), json_replace(source, '$.delta_table_name', @name), source)
     WHERE id = @id`,
    { id, name },
  );
}
