/** What the registries of a project's environments say their versions were trained on. */
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { diskFault } from '../core/disk-faults.ts';
import { ENVIRONMENT_NAME, STATE_FOLDER, stateFolderOf } from '../core/environment.ts';
import { refuseNewerFormat } from '../core/stored-format.ts';
import type { Pin } from '../protocol/upkeep.ts';
import { explainDamage, readOnlyCopy } from '../tracking/connection.ts';
import { MIGRATIONS } from '../tracking/migrations.ts';

interface TrainedOn {
  /** For each table that each version read. */
  pins: (Pin & { table: string })[];
  /** The runs that read tables. A pin that names one of them is this registry's to release. */
  runs: Set<string>;
  /** The tables that those runs read. */
  tables: string[];
}

const NOTHING: TrainedOn = { pins: [], runs: new Set(), tables: [] };

const TABLE_INPUTS = `runs JOIN dataset_inputs ON run = runs.id JOIN datasets ON datasets.id = dataset
  AND source_type = 'delta_table' AND digest GLOB 'v[0-9]*'`;

/** Those that have kept anything in this checkout. Undefined stands for the default one. */
export function usedEnvironments(projectFolder: string): (string | undefined)[] {
  const folder = path.join(projectFolder, STATE_FOLDER, 'environments');
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return [undefined, ...names.filter((name) => ENVIRONMENT_NAME.test(name))];
}

/** Only reads, since a command in one environment must not upgrade the database of another. */
export function trainedOn(projectFolder: string, environment: string | undefined): TrainedOn {
  const file = path.join(stateFolderOf(projectFolder, environment), 'medallion.db');
  if (!existsSync(file)) return NOTHING;
  try {
    return readAndClose(new Database(file, { fileMustExist: true }), file, environment);
  } catch (error) {
    // A vacuum is how people make room on a full disk.
    const copy = diskFault(error) && readOnlyCopy(file);
    if (!copy) throw explainDamage(error, file);
    return readAndClose(copy, file, environment);
  }
}

function readAndClose(
  database: Database.Database,
  file: string,
  environment: string | undefined,
): TrainedOn {
  try {
    const format = database.pragma('user_version', { simple: true }) as number;
    refuseNewerFormat(file, format, MIGRATIONS.length);
    if (format === 0) return NOTHING;
    const pins = database.prepare(
      `SELECT datasets.name AS "table", CAST(substr(digest, 2) AS INTEGER) AS table_version,
              models.name AS model, version AS model_version, runs.run_id, ? AS environment
       FROM ${TABLE_INPUTS} JOIN model_versions AS versions ON versions.run_id = runs.run_id
       JOIN registered_models AS models ON models.id = versions.model`,
    );
    const runs = database.prepare(`SELECT DISTINCT run_id FROM ${TABLE_INPUTS}`).pluck();
    const tables = database.prepare(`SELECT DISTINCT datasets.name FROM ${TABLE_INPUTS}`).pluck();
    return database.transaction(() => ({
      pins: pins.all(environment ?? null) as TrainedOn['pins'],
      runs: new Set(runs.all() as string[]),
      tables: tables.all() as string[],
    }))();
  } finally {
    database.close();
  }
}
